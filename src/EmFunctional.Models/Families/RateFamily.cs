using MathNet.Numerics;

namespace EmFunctional.Models;

/// <summary>
/// What the Poisson and the exponential share. Both likelihoods are λ^events · exp(−λ · exposure), so
/// t = (events, exposure) and η = (log λ, −λ).
/// </summary>
internal abstract record RateFamily(string Name) : LinearFamily<double>(Name)
{
    protected const string Rate = "rate";

    /// <summary>The default prior is worth this many rows, and its mode is the rate of all the data.</summary>
    protected const double PriorRows = 0.1;

    /// <summary>A rate from here on is so near overflow that it is taken as infinite.</summary>
    private const double LargestRate = 1e290;

    /// <summary>A sentence that says why a component with no exposure has no rate.</summary>
    protected abstract string WhyNoRate { get; }

    internal sealed override bool CanDrawParameters => true;

    private protected sealed override Coordinates<double> OfComponent => Coordinates.Scalar(Rate, Constraint.Positive);

    internal sealed override bool IsConjugate(Prior prior) => prior is GammaPrior { Parameter: Rate };

    /// <summary>λ = Σ w events / Σ w exposure, for each component.</summary>
    protected sealed override Either<EmError, ValueList<double>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, own => EstimateRate(own, inputs.Prior, inputs.Random));

    protected sealed override RealVector NaturalParameters(double component) =>
        [BlockPass.Log(InRange(component, Rate)), -component];

    protected sealed override IEnumerable<double> Slopes(double component, RealVector totals) =>
        [Formulas.SlopeOfXLogY(totals[0], component) - totals[1]];

    private Either<EmError, double> EstimateRate(Moments moments, Prior? prior, Random? random)
    {
        var totals = Totals(moments);
        var events = totals[0];
        var exposure = totals[1];

        if (prior is GammaPrior gamma)
            return random is null ? gamma.Mode(events, exposure) : gamma.Sample(random, events, exposure);

        var rate = events / exposure;
        return rate < LargestRate ? rate : new EmError.Degenerate(WhyNoRate);
    }
}

/// <summary>A count x is x events in an exposure of one, with h = −log x!.</summary>
internal sealed record PoissonFamily() : RateFamily("poisson")
{
    protected override string WhyNoRate => "It has no observed counts.";

    internal override IEnumerable<Outcome> Outcomes => [Outcome.OfCounts(Data.Names[0], Data.Columns[0])];

    private protected override Either<EmError, Dataset> Encode(Dataset data)
    {
        double H(int row) => -SpecialFunctions.GammaLn(data[row, 0] + 1);
        double Events(int row) => data[row, 0];
        static double Exposure(int row) => 1;

        return RequireColumns(data, 1, "one column")
            .Bind(Counts.Require)
            .Map(valid => Tabulate(valid, H, Events, Exposure));
    }

    internal override RealVector Draw(double component, RealVector like, Random random) =>
        [Counts.Poisson(random, component)];

    internal override Prior ConjugatePrior(int components)
    {
        var mean = Data.Summary().Means[0];
        return new GammaPrior(Rate, 1 + PriorRows * mean, PriorRows);
    }
}

/// <summary>A waiting time x is one event in an exposure of x, with h = 0.</summary>
internal sealed record ExponentialFamily() : RateFamily("exponential")
{
    /// <summary>Stands in for a mean time of zero, since the prior needs a positive exposure.</summary>
    private const double SmallestMean = double.Epsilon * 1e30;

    protected override string WhyNoRate => "It has only zeros, so its rate is infinite.";

    private protected override Either<EmError, Dataset> Encode(Dataset data)
    {
        static double H(int row) => 0;
        static double Events(int row) => 1;
        double Exposure(int row) => data[row, 0];

        return RequireColumns(data, 1, "one column")
            .Bind(column => column.Require(x => x >= 0, "zero or more"))
            .Map(valid => Tabulate(valid, H, Events, Exposure));
    }

    internal override RealVector Mean(double component, RealVector like) => [1 / component];

    internal override RealVector Draw(double component, RealVector like, Random random) =>
        [MathNet.Numerics.Distributions.Exponential.Sample(random, component)];

    internal override Prior ConjugatePrior(int components)
    {
        var mean = Math.Max(Data.Summary().Means[0], SmallestMean);
        return new GammaPrior(Rate, 1 + PriorRows, PriorRows * mean);
    }
}
