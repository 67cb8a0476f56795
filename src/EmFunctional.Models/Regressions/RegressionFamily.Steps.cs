using System.Runtime.CompilerServices;
using Pack = System.Numerics.Vector<double>;

namespace EmFunctional.Models;

// The densities of regressions, their M-step by a WeightedGlm for each, their coordinates and the checks of a fit.
internal sealed partial record RegressionFamily
{
    private const string Beta = "beta";
    private const string Variance = "variance";

    /// <summary>On large data, the starts are compared on a sample of at least this many rows.</summary>
    private const int LeastPilotRows = 4000;

    /// <summary>The sample grows with the model, to keep this many rows for each parameter.</summary>
    private const int PilotRowsPerParameter = 50;

    public GlmSample Sample => OfObserved!.Value;

    internal override bool HasGradient => true;

    internal override bool Regroups => false;

    internal override IEnumerable<string> BlockNames => HasVariance ? [Beta, Variance] : [Beta];

    private Lazy<GlmSample>? OfObserved { get; init; }

    /// <summary>The part c(y) of each row's log-density that no parameter changes.</summary>
    private Pack[] Constants { get; init; } = [];

    /// <summary>Σ w |c(y)|, against which the rest of a count's log-density cancels.</summary>
    private double SizeOfConstants { get; init; }

    /// <summary>The largest |y|, which sets the rounding error of a residual.</summary>
    public double LargestResponse { get; private init; }

    /// <summary>A normal component collapses unless it has more rows than coefficients.</summary>
    internal override EmError? Refusal(int k, ComponentNoun noun)
    {
        if (!Pooled.TryGet(out _, out var fault))
            return fault;

        var needed = k * (HasVariance ? ParametersPerComponent : 1);
        var distinct = Sample.Table.DistinctRows(limit: needed);
        return distinct < needed
            ? new EmError.InvalidData($"{k} {noun.Plural} need {needed} distinct rows, not {distinct}.")
            : null;
    }

    /// <summary>The errors of normal residuals have either sign, so they add as a root.</summary>
    internal override double Rounding(ValueList<GlmComponent> components, PartStatistics statistics)
    {
        double OfResiduals(GlmComponent own, double count) =>
            own.Variance is { } variance ? LargestResponse * Math.Sqrt(count / variance) : 0;
        return RelativeRounding * (SizeOfConstants + components.Zip(CountsIn(statistics), OfResiduals).Sum());
    }

    internal override double Q(PartStatistics statistics, ValueList<GlmComponent> components) =>
        components.Select((component, k) => Regression(statistics.As<RowShares>(), k).Q(component)).Sum();

    internal override IEnumerable<double> Gradient(PartStatistics statistics, ValueList<GlmComponent> components)
    {
        var scores = components
            .Select((component, k) => Regression(statistics.As<RowShares>(), k).Score(component))
            .ToArray();
        return
        [
            .. scores.SelectMany(score => score.OfCoefficients),
            .. HasVariance ? scores.Select(score => score.OfVariance) : [],
        ];
    }

    /// <summary>Their counts are moved off the ends of their range, so that no coefficient is infinite.</summary>
    internal override PartStatistics ImaginaryRows(int k, double share)
    {
        double[] inward = [.. Encoded.Columns[0].Zip(Encoded.Columns[1], Distribution.Inward)];
        var rows = HasVariance
            ? Rows
            : new(Encoded.WithColumns([inward, .. Encoded.Columns[1..]], Encoded.Names), FirstCovariate);
        return PartStatistics.Of(
            RowShares.Generate(rows, k, (row, _) => IsObserved(row) ? share * Data.Weight(row) : 0)
        );
    }

    internal override Starts<GlmComponent> StartsOf(int k, Dataset covariates, bool inTime)
    {
        var starts = new RegressionStarts(this, k, covariates);
        return inTime ? starts.InTime : starts.OfRows;
    }

    internal override int PilotRows(int k) =>
        Math.Max(LeastPilotRows, PilotRowsPerParameter * k * ParametersPerComponent);

    /// <summary>Each component's coefficients, and last any variances.</summary>
    internal override IEnumerable<Block> Blocks(ValueList<GlmComponent> components)
    {
        var blocks = components.Select(
            (own, k) =>
                Sample
                    .Rows.Design.Block(Beta, own.Coefficients, Sample.Labels, Math.Sqrt(own.Dispersion))
                    .WithIndex(k + 1)
        );
        RealVector variances = [.. components.Select(own => own.Dispersion)];
        return components.Any(own => own.Variance is not null)
            ? blocks.Append(Block.Of(Variance, variances, Constraint.Positive))
            : blocks;
    }

    internal override ValueList<GlmComponent> FromBlocks(ValueList<GlmComponent> like, IReadOnlyList<Block> blocks) =>
        [
            .. like.Select(
                (old, k) => new GlmComponent(blocks[k].Values, old.Variance is null ? null : blocks[^1].Values[k])
            ),
        ];

    /// <summary>The linear predictor at the predictors' means, and then the slopes.</summary>
    internal override RealVector Location(GlmComponent component) =>
        Sample.Rows.Design.ToStandard(component.Coefficients);

    /// <summary>
    /// Bhattacharyya's distance between two normals, times four, as if the predictors were uncorrelated. It tells
    /// components on one line apart by their variances.
    /// </summary>
    internal override Func<int, int, double> Distances(
        ValueList<GlmComponent> components,
        ValueList<GlmComponent> reference
    ) =>
        (k, place) =>
        {
            var (a, b) = (components[k], reference[place]);
            var difference = Location(a) - Location(b);
            var sum = a.Dispersion + b.Dispersion;
            return difference.Dot(difference) / sum + Math.Log(sum / (2 * a.Dispersion) * (sum / (2 * b.Dispersion)));
        };

    /// <summary>
    /// The likelihood of counts is bounded, and has no spurious spikes. Its coefficients may be infinite instead.
    /// </summary>
    internal override IEnumerable<Warning> Warnings(
        ValueList<GlmComponent> components,
        RealVector counts,
        Func<PartStatistics> statistics,
        ComponentNoun noun
    )
    {
        IEnumerable<Warning> Separated(GlmComponent own, int k)
        {
            var limit = Response == GlmFamily.Poisson ? "a rate of zero" : "a probability of zero or one";
            var q = Regression(statistics().As<RowShares>(), k).Expand(own);
            return InfiniteCoefficients.Warnings(
                $"{noun.Numbered(k)} has {limit} in some rows, or takes none of them",
                q,
                Rows,
                (_, label) => $"{Beta}[{k + 1},{label}]",
                noun.UseFewer
            );
        }

        return Sample.Separation.Count > 0 || components.Count == 1 ? Sample.Separation
            : HasVariance ? base.Warnings(components, counts, statistics, noun)
            : components.SelectMany<GlmComponent, Warning>(Separated);
    }

    /// <summary>Lines cross, so none stands apart.</summary>
    internal override IEnumerable<Footing> Footings(ValueList<GlmComponent> components, RealVector counts) =>
        from k in Enumerable.Range(0, HasVariance ? components.Count : 0)
        let variance = components[k].Dispersion
        select new Footing(k, counts[k], ParametersPerComponent, [Data.WidthOf(column: 0, variance, variance)], () =>
            counts.Dot([.. components.Select(other => other.Dispersion)]) / counts.Sum() / variance
        );

    public WeightedGlm Regression(RowShares shares, int k) => new(Distribution, shares, k, Threads);

    protected override RowFamily<GlmComponent> WithOwnViews()
    {
        double[] constants = [.. Encoded.Columns[0].Zip(Encoded.Columns[1], Distribution.Constant)];
        var ready = this with
        {
            Constants = Packs.Of(constants),
            SizeOfConstants = constants.Select((constant, row) => Data.Weight(row) * Math.Abs(constant)).Sum(),
            LargestResponse = Encoded.Columns[0].Select(Math.Abs).DefaultIfEmpty().Max(),
        };
        return ready with { OfObserved = new(() => new(ready)) };
    }

    /// <summary>log f(y) = κ(y, η) / φ − ½ log φ + c(y).</summary>
    protected override RowDensities LogDensities(PackedRows rows, GlmComponent component)
    {
        Formulas.RequireCount(component.Coefficients.Count, rows.Design.Width, "coefficients");
        Formulas.RequireCount(component.Variance is null ? 0 : 1, HasVariance ? 1 : 0, "variances for a component");

        var standard = rows.Design.ToStandard(component.Coefficients);
        return (from, output) => Write(standard, component.Dispersion, from, output);
    }

    protected override Either<EmError, GlmComponent> Estimate(RowShares shares, int k, GlmComponent current)
    {
        var (coefficients, variance) = Regression(shares, k).Maximize(current);
        if (!double.IsFinite(coefficients.Sum() + variance))
            return new EmError.NonFinite($"Regression {k + 1} is too far from the data to be computed.");
        if (!HasVariance)
            return new GlmComponent(coefficients);

        return variance > Sample.LeastVariance
            ? new GlmComponent(coefficients, variance)
            : new EmError.Degenerate(Invariant($"It fits {shares.Counts[k]:F1} rows exactly, so its variance is zero."))
            {
                Columns = [Data.Names[0]],
            };
    }

    protected override Either<EmError, GlmComponent> FitAllRows() => Sample.Pooled;

    [MethodImpl(Lanes.Hot)]
    private void Write(double[] standard, double phi, int from, Span<double> output)
    {
        var (y, m, offset, design, constants) = (
            Rows.Leading[0],
            Rows.Leading[1],
            Rows.Leading[2],
            Rows.Design,
            Constants
        );
        var level = new Pack(-0.5 * Math.Log(phi));

        // The first and the last pack may have rows that are not asked for.
        for (var i = from / Pack.Count; i * Pack.Count < from + output.Length; i++)
        {
            var logs =
                Distribution.Expand(y[i], m[i], offset[i] + design.Times(standard, i)).Kernel * (1 / phi)
                + level
                + constants[i];
            var place = i * Pack.Count - from;
            if (place >= 0 && logs.TryCopyTo(output[place..]))
                continue;

            for (var lane = Math.Max(0, -place); lane < Pack.Count && place + lane < output.Length; lane++)
                output[place + lane] = logs[lane];
        }
    }
}
