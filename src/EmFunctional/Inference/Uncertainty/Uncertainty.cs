namespace EmFunctional;

/// <summary>Carries the uncertainty of the parameters over to any function of them.</summary>
internal abstract class Uncertainty<TParams>
{
    /// <summary>How far an information matrix was from symmetric, relative to its size.</summary>
    public double Asymmetry { get; protected init; }

    public int FailedReplicates { get; protected init; }

    /// <summary>The uncertainty of the parameters' own values.</summary>
    public abstract CovarianceRoot OfValues();

    /// <summary>The uncertainty of a function with so many results.</summary>
    public abstract CovarianceRoot Of(Func<TParams, RealVector> function, int count);
}

/// <summary>When no parameter is free to move.</summary>
internal sealed class NoUncertainty<TParams>(int values) : Uncertainty<TParams>
{
    public override CovarianceRoot OfValues() => Zero(values);

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) => Zero(count);

    private static CovarianceRoot Zero(int count) => new([.. Enumerable.Repeat(RealVector.Of(0), count)]);
}

/// <summary>The uncertainty of parameters that are first put into some standard form.</summary>
internal sealed class StandardisedUncertainty<TParams> : Uncertainty<TParams>
{
    private readonly Uncertainty<TParams> plain;
    private readonly Func<TParams, TParams> standardise;
    private readonly CovarianceRoot ofValues;

    public StandardisedUncertainty(
        Uncertainty<TParams> plain,
        Func<TParams, TParams> standardise,
        Coordinates<TParams> coordinates,
        int values
    )
    {
        this.plain = plain;
        this.standardise = standardise;
        Asymmetry = plain.Asymmetry;
        FailedReplicates = plain.FailedReplicates;
        ofValues = Of(coordinates.Values, values);
    }

    public override CovarianceRoot OfValues() => ofValues;

    public override CovarianceRoot Of(Func<TParams, RealVector> function, int count) =>
        plain.Of(parameters => function(standardise(parameters)), count);
}
