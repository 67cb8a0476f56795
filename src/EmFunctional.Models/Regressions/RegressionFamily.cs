namespace EmFunctional.Models;

/// <summary>
/// Components that are regressions. A row is the response, any trials, any offset, and then the predictors. This file
/// has what the family does with rows, and the other its steps.
/// </summary>
internal sealed partial record RegressionFamily(GlmFamily Response, bool HasTrials, bool HasOffset)
    : RowFamily<GlmComponent>($"{Response.ToString().ToLowerInvariant()} regression")
{
    /// <summary>A double holds every whole number up to about 9e15, and this is the round number below.</summary>
    private const double LargestCount = 1e15;

    public ResponseDistribution Distribution { get; } = ResponseDistribution.Of(Response);

    public bool HasVariance => Response == GlmFamily.Normal;

    /// <summary>The parameters of one component: its coefficients, and any variance.</summary>
    public int ParametersPerComponent => 1 + Predictors.ColumnCount + (HasVariance ? 1 : 0);

    internal override bool TakesLags => true;

    internal override double WorkPerRow => Rows.Design.WorkPerRow;

    internal override Dataset Covariates => Data.Part((HasTrials ? 2 : 1)..);

    internal override Dataset Features => Data.WithColumns([Observed]);

    internal override FittedColumns Fitted => FittedColumns.OfGlm(Data.Part(..1), Predictors);

    internal override Observations Observations => Features.Observations;

    internal override IEnumerable<string> MeanNames => Data.Names.Take(1);

    internal override IEnumerable<Outcome> Outcomes =>
        [
            Response switch
            {
                GlmFamily.Normal => new(Data.Names[0], Observed, Observed),
                GlmFamily.Poisson => Outcome.OfCounts(Data.Names[0], Observed),
                _ => BinomialFamily.OutcomeOf(Data.Names[0], Observed, row => Encoded[row, 1]),
            },
        ];

    /// <summary>The encoded table always has the response, the trials and the offset.</summary>
    protected override int FirstCovariate => 3;

    private int FirstPredictor => 1 + (HasTrials ? 1 : 0) + (HasOffset ? 1 : 0);

    private Dataset Predictors => Data.Part(FirstPredictor..);

    /// <summary>The responses, with NaN in each row that is not observed.</summary>
    private double[] Observed => [.. Data.Columns[0].Select((y, row) => IsObserved(row) ? y : double.NaN)];

    internal override Either<EmError, Family<GlmComponent>> AdaptTo(Dataset data) => this;

    /// <summary>A row needs its response, its covariates and at least one trial.</summary>
    internal override bool IsObserved(int row) =>
        (!HasTrials || Data[row, 1] > 0)
        && (!Data.HasMissing || Array.TrueForAll(Data.Columns, column => !double.IsNaN(column[row])));

    /// <summary>The mean of one trial.</summary>
    internal override RealVector Mean(GlmComponent component, RealVector like) =>
        [Distribution.Mean(LinearPredictor(component, like))];

    /// <summary>A row that lacks a covariate or its trials gets no response.</summary>
    internal override RealVector Draw(GlmComponent component, RealVector like, Random random)
    {
        var eta = LinearPredictor(component, like);
        var trials = HasTrials ? like[1] : 1;
        var y = double.IsNaN(eta + trials) ? double.NaN : Distribution.Draw(random, eta, trials, component.Dispersion);
        return [y, .. like.Skip(1)];
    }

    /// <summary>
    /// Later means follow if there are no predictors, or if it is normal and each is an earlier response.
    /// </summary>
    internal override Outlook<GlmComponent>? OutlookAfter(Range sequence)
    {
        var y = Data.Columns[0][sequence];
        var lags = Array.ConvertAll(Predictors.Columns, x => LagOf(x[sequence], y));
        if (HasOffset || lags.Contains(0) || (lags.Length > 0 && !HasVariance))
            return null;

        (RealVector, RealVector) Step(GlmComponent component, RealVector past)
        {
            var mean = Distribution.Mean(component.Coefficients.Dot([1, .. lags.Select(lag => past[lag - 1])]));
            return ([mean], [.. past.Prepend(mean).Take(past.Count)]);
        }

        return new([.. y.Reverse().Take(lags.DefaultIfEmpty().Max())], Step);
    }

    /// <summary>A gap gets a value that does no harm, since its row has no weight.</summary>
    private protected override Either<EmError, Dataset> Encode(Dataset rows)
    {
        if (HasTrials && Response != GlmFamily.Binomial)
            return new EmError.InvalidData("Trials go with the binomial family only.");

        double[] Constant(double value) => [.. Enumerable.Repeat(value, rows.RowCount)];
        static double[] Filled(double[] column, Func<double> value)
        {
            var filler = column.Any(double.IsNaN) ? value() : (double?)null;
            return filler is null ? column : Array.ConvertAll(column, x => double.IsNaN(x) ? filler.Value : x);
        }

        var trials = HasTrials ? rows.Columns[1] : Constant(1);
        var offset = HasOffset ? rows.Columns[FirstPredictor - 1] : Constant(0);
        var x = rows.Part(FirstPredictor..);
        double[][] columns =
        [
            .. new[] { rows.Columns[0], trials, offset }.Select(column => Filled(column, () => 0)),
            .. x.Columns.Select(column => Filled(column, column.Where(double.IsFinite).DefaultIfEmpty().Average)),
        ];
        return RequireCounts(rows, trials)
            .Map(_ => rows.WithColumns(columns, [rows.Names[0], "(trials)", "(offset)", .. x.Names]));
    }

    /// <summary>
    /// The lag by which a column repeats the responses, wherever both have a value; or 0 if it does not.
    /// </summary>
    private static int LagOf(double[] x, double[] y)
    {
        bool Repeats(int lag)
        {
            var pairs = Enumerable.Zip(x.Skip(lag), y).Where(pair => !double.IsNaN(pair.First + pair.Second));
            return pairs.All(pair => pair.First == pair.Second) && pairs.Distinct().Skip(1).Any();
        }

        return Enumerable.Range(1, y.Length).FirstOrDefault(Repeats);
    }

    /// <summary>η = offset + x · β.</summary>
    private double LinearPredictor(GlmComponent component, RealVector row) =>
        row.Count == FirstPredictor + component.Coefficients.Count - 1
            ? (HasOffset ? row[FirstPredictor - 1] : 0) + component.Coefficients.Dot([1, .. row.Skip(FirstPredictor)])
            : throw new ArgumentException("Give a regression rows that have its covariates.", nameof(row));

    private Either<EmError, Dataset> RequireCounts(Dataset rows, double[] trials)
    {
        if (HasVariance)
            return rows;

        for (var i = 0; i < rows.RowCount && HasTrials; i++)
        {
            if (double.IsNaN(trials[i]) && !double.IsNaN(rows[i, 0]))
                return rows.Fault(i, 1, "is missing, and a count of successes needs its trials");
        }

        var counts = rows.Part(..(HasTrials ? 2 : 1))
            .Require(value => double.IsInteger(value) && value is >= 0 and <= LargestCount, "a count from 0 to 1e15");
        var excess = Enumerable
            .Range(0, rows.RowCount)
            .FirstOrDefault(i => Response == GlmFamily.Binomial && rows[i, 0] > trials[i], -1);
        return counts.IsLeft || excess < 0
            ? counts
            : rows.Fault(excess, 0, Invariant($"exceeds the number of trials, which is {trials[excess]}"));
    }
}
