using MathNet.Numerics.Distributions;

namespace EmFunctional;

/// <summary>How standard errors are found. All but the last three estimate the observed information, and agree with one another.</summary>
public enum ErrorMethod
{
    /// <summary><see cref="Oakes"/> where the model has Q, else <see cref="Score"/> where it has a score, else <see cref="Hessian"/>.</summary>
    Auto,

    /// <summary>Supplemented EM, from the Jacobian of the EM map. Needs Q.</summary>
    Sem,

    /// <summary>Louis' formula. Needs Q and completions.</summary>
    Louis,

    /// <summary>Oakes' identity. Needs Q.</summary>
    Oakes,

    /// <summary>The derivative of the score. Needs Q or a score.</summary>
    Score,

    /// <summary>Second differences of the log-likelihood. Needs nothing more, and makes about 2d² passes.</summary>
    Hessian,

    /// <summary>The outer products of the rows' scores. Needs Q and rows.</summary>
    Empirical,

    /// <summary>The expected information in closed form.</summary>
    Expected,

    /// <summary>Refits on other data.</summary>
    Bootstrap,
}

/// <summary>One estimated number.</summary>
/// <param name="Name">Its name.</param>
/// <param name="Value">The estimate.</param>
/// <param name="StandardError">Null where none exists; a warning then says why.</param>
/// <param name="Lower">The lower end of its interval.</param>
/// <param name="Upper">The upper end of its interval.</param>
public sealed record Estimate(string Name, double Value, double? StandardError = null, double? Lower = null, double? Upper = null)
{
    /// <inheritdoc/>
    public override string ToString() => Invariant($"{Name} = {Value:G7}{(StandardError is { } error ? Invariant($" ± {error:G4}") : "")}");

    /// <summary>A Wald interval on the log or logit scale where the value is bounded, so that it stays inside.</summary>
    internal static Estimate Wald(string name, double value, double error, Constraint constraint, double level)
    {
        var reach = Normal.InvCDF(0, 1, (1 + level) / 2) * error;
        double End(int side) => constraint switch
        {
            Constraint.Positive when value > 0 => Math.Min(value * Math.Exp(side * reach / value), double.MaxValue),
            Constraint.Probability or Constraint.Simplex when value is > 0 and < 1 => value / (value + (1 - value) * Math.Exp(-side * reach / (value * (1 - value)))),
            _ => value + side * reach,
        };
        return new(name, value, error, End(-1), End(1));
    }
}
