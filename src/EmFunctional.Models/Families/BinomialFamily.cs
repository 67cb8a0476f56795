namespace EmFunctional.Models;

/// <summary>
/// The binomial, with t = (successes, failures), η = (log p, log(1 − p)), and h the log of the binomial coefficient.
/// </summary>
/// <param name="Trials">The trials in every row; or null, when a second column has them.</param>
internal sealed partial record BinomialFamily(int? Trials) : LinearFamily<double>("binomial")
{
    private const string Probability = "probability";

    /// <summary>Both shapes of the default Beta prior, whose mode adds half a success and half a failure.</summary>
    private const double PriorShape = 1.5;

    internal override bool CanDrawParameters => true;

    internal override IEnumerable<string> MeanNames => Data.Names.Take(1);

    internal override IEnumerable<Outcome> Outcomes =>
        [OutcomeOf(Data.Names[0], Data.Columns[0], row => Trials ?? Data[row, 1])];

    private protected override Coordinates<double> OfComponent =>
        Coordinates.Scalar(Probability, Constraint.Probability);

    /// <summary>The m + 1 counts that m trials can have share the range from zero to one evenly.</summary>
    public static Outcome OutcomeOf(string name, double[] successes, Func<int, double> trials) =>
        new(
            name,
            [.. successes.Select((s, i) => s / (trials(i) + 1))],
            [.. successes.Select((s, i) => (s + 1) / (trials(i) + 1))]
        );

    private protected override Either<EmError, Dataset> Encode(Dataset data)
    {
        var shaped = Trials is null
            ? RequireColumns(data, 2, "two columns, successes and trials, unless the trials are given")
            : RequireColumns(data, 1, "one column");

        return shaped.Bind(Counts.Require).Bind(EncodeCounts);
    }

    /// <summary>p = Σ w successes / Σ w (successes + failures), for each component.</summary>
    protected override Either<EmError, ValueList<double>> Estimate(StepInputs inputs) =>
        EstimateEach(inputs, own => EstimateProbability(own, inputs.Prior, inputs.Random));

    internal override RealVector Draw(double component, RealVector like, Random random)
    {
        if (Trials is { } everyRow)
            return [EmFunctional.Draw.Binomial(random, everyRow, component)];

        if (like.Count != 2)
        {
            const string Message = "Give the binomial family its trials, or give rows whose second column has them.";
            throw new ArgumentException(Message, nameof(like));
        }

        var thisRow = like[1];
        var successes = EmFunctional.Draw.Binomial(random, double.IsNaN(thisRow) ? 0 : thisRow, component);
        return [successes, thisRow];
    }

    internal override bool IsConjugate(Prior prior) => prior is BetaPrior { Parameter: Probability };

    internal override Prior ConjugatePrior(int components) => new BetaPrior(Probability, PriorShape, PriorShape);

    protected override RealVector NaturalParameters(double component) =>
        [BlockPass.Log(InRange(component, Probability, largest: 1)), BlockPass.Log(1 - component)];

    protected override IEnumerable<double> Slopes(double component, RealVector totals) =>
        [Formulas.SlopeOfXLogY(totals[0], component) - Formulas.SlopeOfXLogY(totals[1], 1 - component)];

    private static Either<EmError, double> EstimateProbability(Moments moments, Prior? prior, Random? random)
    {
        if (prior is not BetaPrior beta)
            return Simplex.FromCounts(moments.Mean).Map(shares => shares[0]);

        var totals = Totals(moments);
        var successes = totals[0];
        var failures = totals[1];
        return random is null ? beta.Mode(successes, failures) : beta.Sample(random, successes, failures);
    }

    private Either<EmError, Dataset> EncodeCounts(Dataset data)
    {
        double Successes(int row) => data[row, 0];
        double Failures(int row) => (Trials ?? data[row, 1]) - Successes(row);
        double H(int row) => Counts.LogBinomial(Successes(row), Failures(row));

        for (var row = 0; row < data.RowCount; row++)
        {
            if (Failures(row) < 0)
                return data.Fault(row, 0, "exceeds the number of trials");
        }
        return Tabulate(data, H, Successes, Failures);
    }
}
