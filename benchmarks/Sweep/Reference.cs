using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>
/// An observed log-likelihood from the textbook, which shares no code with the library. Its argument is a point: a list
/// of unconstrained numbers near 1 in size, in which a boundary of the parameter space is an ordinary place. Values are
/// the parameters as the library reports them, in its order and in the data's units.
/// </summary>
internal abstract class Reference
{
    /// <summary>A rough guess, around which the starts are scattered.</summary>
    public abstract double[] Guess { get; }

    public virtual bool MayHaveSeveralMaxima => true;

    /// <summary>
    /// Whether the log-likelihood is flat only where some estimate runs to infinity or has no one value, as with
    /// separation.
    /// </summary>
    public virtual bool FlatMeansNoMaximum => false;

    public abstract double LogLikelihood(double[] point);

    public abstract double[] Values(double[] point);

    public abstract double[] Point(double[] values);

    /// <summary>Quantities that are zero on a boundary that no single value shows, as of a singular matrix.</summary>
    public virtual double[] Slacks(double[] point) => [];

    /// <summary>False for a negative variance, which plain doubles allow. Its point is that of zero.</summary>
    public virtual bool Admits(double[] values) => true;

    /// <summary>The end of a long move, along a line that is straight where the log-likelihood is concave.</summary>
    public virtual Vector<double> Beyond(Vector<double> point, Vector<double> move) => point + move;

    /// <summary>Whether the point stands for an infinite value.</summary>
    public virtual bool IsAtInfinity(double[] point) => false;
}
