using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>How a direct maximisation ended.</summary>
internal enum Ending
{
    /// <summary>At a finite maximum, perhaps on a boundary, that is curved in every direction.</summary>
    Peak,

    /// <summary>At a finite maximum that is flat in some direction.</summary>
    Ridge,

    /// <summary>The log-likelihood nears its limit as some estimate runs to infinity.</summary>
    Infinite,

    /// <summary>The log-likelihood rises without bound as a variance collapses.</summary>
    Unbounded,

    /// <summary>It was still rising when the iterations ran out, or could not be differenced.</summary>
    Unsettled,
}

/// <summary>The end of a direct maximisation.</summary>
internal sealed record Summit(Ending Ending, Vector<double> Point, double LogLikelihood, Curvature? Curvature)
{
    public bool IsFinite => Ending is Ending.Peak or Ending.Ridge;
}
