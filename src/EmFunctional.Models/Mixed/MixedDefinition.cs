using MathNet.Numerics.Distributions;

namespace EmFunctional.Models;

/// <summary>
/// Puts <see cref="LinearMixed"/> together. The missing data are the groups' effects. The E-step is worked out in
/// <see cref="MixedPass"/>, and Q and the M-steps in <see cref="MixedUpdates"/>. <see cref="Restriction"/> has what
/// REML adds.
/// </summary>
internal sealed class MixedDefinition
{
    /// <summary>
    /// A random predictor is refused beyond 100,000 standard deviations from zero, where the intercept and the slope
    /// are so closely correlated that G has lost ten of its digits.
    /// </summary>
    private const double MostSquaredDeviations = 1e10;

    /// <summary>Roughly the operations that a group takes for each entry of the small products that it needs.</summary>
    private const double WorkPerEntry = 40;

    /// <summary>
    /// With many predictors, making and merging a chunk's statistics costs as much as some hundreds of groups do. This
    /// keeps a chunk at a thousand or more.
    /// </summary>
    private const double MostWorkPerGroup = 400;

    /// <summary>What a group costs however small its matrices are, counted in entries for each effect.</summary>
    private const int OverheadEntries = 10;

    /// <summary>The coefficients keep a scale even where they fit exactly, as if they left this share.</summary>
    private const double LeastUnexplainedShare = 1e-6;

    private readonly GroupedRows rows;
    private readonly bool restricted;
    private readonly int threads;
    private readonly GroupTable table;
    private readonly MixedStarts starts;
    private readonly MixedUpdates updates;

    /// <summary>The variance of each fixed predictor, and last of the response.</summary>
    private readonly RealVector variances;

    /// <summary>The variance that least squares leaves, which gives the coefficients their scale.</summary>
    private readonly double unexplained;

    /// <summary>The latest few restrictions. Each serves every β, and the steps change β and the variances in turn.</summary>
    private readonly Recent<(Covariance Random, double Residual), Restriction> restrictions = new();

    private MixedDefinition(GroupedRows rows, GroupTable table, double unexplained, bool restricted, int threads)
    {
        this.rows = rows;
        this.table = table;
        this.unexplained = unexplained;
        this.restricted = restricted;
        this.threads = threads;
        variances = rows.XY.Summary().Variances;
        starts = new MixedStarts(rows, table, p => ObjectiveAt(p, RestrictionAt(p)).Value, threads);
        updates = new MixedUpdates(rows.X.Names, table, responseVariance: variances[^1]);
    }

    /// <summary>The model, unless the data cannot determine its parameters.</summary>
    public static Either<EmError, Model<MixedParameters, MixedStatistics>> Define(
        GroupedRows rows,
        bool restricted,
        int threads
    )
    {
        if (!rows.Y.Varying().TryGet(out _, out var constant))
            return constant;

        if (!LeastSquares.Solve(LeastSquares.MomentsOf(rows.ZY), rows.Z.Names).TryGet(out _, out var badRandom))
            return badRandom;

        var moments = LeastSquares.MomentsOf(rows.XY);
        if (!LeastSquares.Solve(moments, rows.X.Names).TryGet(out var solution, out var badFixed))
            return badFixed;
        if (FaultInOrigin(rows.Z) is { } tooFar)
            return tooFar;

        var table = GroupTable.Of(rows);
        if (MixedDesign.Fault(table, LeastSquares.Labels(rows.Z)) is { } unidentified)
            return unidentified;

        var squares = LeastSquares.ResidualSumOfSquares(moments, solution[0, 0], solution.Row(0)[1..]);
        var unexplained = Math.Max(squares, LeastUnexplainedShare * moments.Scatter.Diagonal()[^1]) / moments.Weight;
        return new MixedDefinition(rows, table, unexplained, restricted, threads).ToModel();
    }

    private Model<MixedParameters, MixedStatistics> ToModel()
    {
        var model = Model
            .Create<MixedParameters, MixedStatistics>(Estep, updates.Mstep)
            .WithName("mixed")
            .WithCoordinates(Coordinates.Create<MixedParameters>(ToBlocks, (_, blocks) => FromBlocks(blocks)))
            .WithQ(updates.Q)
            .WithSteps(steps =>
                [
                    steps.Update("M1", updates.Coefficients, ["beta"]),
                    steps.Update("M2", updates.Variances, ["random", "residualVariance"]),
                    steps.Update("PX", updates.Expanded, [], StepKind.Expanded),
                    steps.OnLikelihood("L", updates.GeneralizedLeastSquares, ["beta"]),
                ]
            )
            .WithSchedule(steps => steps.E >> steps.Expanded >> steps.Likelihood)
            .WithStarts(starts.Start, starts.Count)
            .WithParallelStarts(threads)
            .WithWeightKind(rows.Y.WeightsAre)
            .WithObservations(() => Observations(rows.Y, rows.X, restricted))
            .WithSmallSample(SmallSampleOf)
            .WithExpectedInformation(p => MixedInformation.Of(table, p, restricted))
            .WithBatches(BatchStatistics)
            .WithRowLogLikelihoods(GroupLogLikelihoods)
            .WithResampling(ResampleGroups)
            .WithSimulation((p, seed) => Define(rows.Redraw(p, seed), restricted, threads));

        // Under REML, Q bounds the objective but is no expected log-likelihood in β, so Louis' formula does not hold.
        if (restricted)
            return model.WithRows(RestrictedGroups);

        return model
            .WithCompletions(p =>
                table.Groups.Select(group => Weighted.Of(Completions(group with { Weight = 1 }, p), group.Weight))
            )
            .WithSampler(DrawStatistics);
    }

    /// <summary>
    /// Given its rows, a group's q effects are normal with the covariance C = (G⁻¹ + ZᵀZ/σ²)⁻¹ and the mean
    /// C Zᵀ(y − Xβ)/σ². REML makes a first pass for the covariance of the coefficients.
    /// </summary>
    private Expectation<MixedStatistics> Estep(MixedParameters p)
    {
        if (RestrictionAt(p) is not { } restriction)
            return Pass(p, restriction: null);

        var pass = Pass(p, restriction);
        return pass with
        {
            Statistics = pass.Statistics with { Marginal = restriction.Marginal },
            LogLikelihood = pass.LogLikelihood + restriction.LogTerm,
            Rounding = pass.Rounding + Formulas.Epsilon * restriction.Magnitude(table, p.ResidualVariance),
        };
    }

    /// <summary>Null under maximum likelihood.</summary>
    private Restriction? RestrictionAt(MixedParameters p) =>
        restricted
            ? restrictions.Get((p.Random, p.ResidualVariance), () =>
                Restriction.Of(
                    table.Centre,
                    OverChunks(groups => MixedPass.MarginalOf(table, groups, p), (a, b) => a.Merge(b))
                )
            )
            : null;

    /// <summary>The log-likelihood, restricted or not, and its rounding, for less than an E-step costs.</summary>
    private (double Value, double Rounding) ObjectiveAt(MixedParameters p, Restriction? restriction)
    {
        var (value, rounding) = MixedPass.LogLikelihood(table, p, restriction?.Marginal.Weight ?? 0);
        return restriction is null
            ? (value, rounding)
            : (
                value + restriction.LogTerm,
                rounding + Formulas.Epsilon * restriction.Magnitude(table, p.ResidualVariance)
            );
    }

    private Expectation<MixedStatistics> Pass(MixedParameters p, Restriction? restriction) =>
        OverChunks(
            groups => MixedPass.Run(table, groups, p, restriction: restriction, withMarginal: restriction is null),
            Expectation.Merge
        );

    private T OverChunks<T>(Func<ArraySegment<GroupProducts>, T> compute, Func<T, T, T> merge)
    {
        var q = table.Q;
        var f = rows.X.ColumnCount;
        var workPerGroup = Math.Min(WorkPerEntry * q * (q * q + f * f + OverheadEntries), MostWorkPerGroup);
        T OfChunk(int from, int to) => compute(new(table.Groups, from, to - from));

        return Chunks.Fold(table.Groups.Length, workPerGroup, OfChunk, merge, threads);
    }

    private MixedStatistics BatchStatistics(MixedParameters p, int batch, int batches)
    {
        var groups = table.Groups.Where((_, g) => g % batches == batch).ToArray();
        return MixedPass.Run(table, groups, p, restriction: RestrictionAt(p)).Statistics;
    }

    /// <summary>REML's own term belongs to no group, so each takes an equal share of it.</summary>
    private IEnumerable<Weighted<double>> GroupLogLikelihoods(MixedParameters p)
    {
        var share = (RestrictionAt(p)?.LogTerm ?? 0) / table.Groups.Sum(group => group.Weight);
        var posterior = new GroupPosterior(table, p);
        return [.. table.Groups.Select(group => Weighted.Of(posterior.LogLikelihoodOf(group) + share, group.Weight))];
    }

    /// <summary>Each group's share of the statistics of REML.</summary>
    private IEnumerable<Weighted<MixedStatistics>> RestrictedGroups(MixedParameters p)
    {
        var restriction = RestrictionAt(p);
        return from groupProducts in table.Groups
            let once = new[] { groupProducts with { Weight = 1 } }
            select Weighted.Of(
                MixedPass.Run(table, once, p, restriction: restriction).Statistics,
                groupProducts.Weight
            );
    }

    /// <summary>A group's complete statistics, with its effects at each point of a normal quadrature rule.</summary>
    private ValueList<Weighted<MixedStatistics>> Completions(GroupProducts group, MixedParameters p)
    {
        MixedStatistics At(RealVector point) => MixedPass.Run(table, new[] { group }, p, () => point).Statistics;

        return [.. SigmaPoints.Normal(table.Q).Select(point => Weighted.Of(At(point.Value), point.Weight))];
    }

    private MixedStatistics DrawStatistics(MixedParameters p, Seed seed)
    {
        var random = seed.CreateRandom();
        RealVector StandardNormal() => RealVector.Generate(table.Q, _ => Normal.Sample(random, 0, 1));

        return MixedPass.Run(table, table.Groups, p, StandardNormal).Statistics;
    }

    /// <summary>The restricted likelihood is that of what the fixed predictors leave of the responses.</summary>
    public static Observations Observations(Dataset y, Dataset x, bool restricted) =>
        y.Observations with
        {
            Given = restricted ? x.Observations with { Unit = "fixed predictors, which REML integrates out" } : null,
        };

    private Either<EmError, SmallSample> SmallSampleOf(
        Model<MixedParameters, MixedStatistics> model,
        Fit<MixedParameters> fit,
        CancellationToken cancellation
    )
    {
        var reml = restricted ? this : new MixedDefinition(rows, table, unexplained, restricted: true, threads);
        Weighing Weigh(MixedParameters p)
        {
            var restriction = reml.RestrictionAt(p)!;
            return new(restriction, beta => ObjectiveAt(p with { Coefficients = beta }, restriction));
        }
        IEnumerable<double> OfEffects(MixedParameters p)
        {
            var between = RestrictedInformation.BetweenGroups(table, p, reml.RestrictionAt(p)!);
            return NormalScore.Triangle(table.Q).Select(at => Math.Min(between[at.Row], between[at.Column]));
        }

        return new MixedSmallSample<MixedParameters, MixedStatistics>(
            model,
            fit,
            reml.ToModel(),
            Weigh,
            OfEffects
        ).Find(restricted, cancellation);
    }

    /// <summary>The bootstrap draws whole groups, because those are what is independent.</summary>
    private Either<EmError, Model<MixedParameters, MixedStatistics>> ResampleGroups(Seed seed) =>
        from counts in RowWeights.Resample(RealVector.Generate(rows.Members.Length, _ => 1), seed)
        let drawn = rows.Members.SelectMany((members, g) => Enumerable.Repeat(members, (int)counts[g]))
        from model in Define(rows.Take([.. drawn]), restricted, threads)
        select model;

    private Block[] ToBlocks(MixedParameters p) =>
        [
            LeastSquares.Block(p.Coefficients, rows.X, variances, unexplained),
            Block.Of("random", p.Random).WithLabels(LeastSquares.Labels(rows.Z)),
            Block.Of("residualVariance", p.ResidualVariance, Constraint.Positive),
        ];

    private static MixedParameters FromBlocks(IReadOnlyList<Block> blocks) =>
        new(blocks[0].As<RealVector>(), blocks[1].As<Covariance>(), blocks[2].As<double>());

    public static EmError.InvalidData? FaultInOrigin(Dataset z)
    {
        var (means, variances) = z.Summary();
        var far = z.Names.Where((_, a) => means[a] * means[a] > MostSquaredDeviations * variances[a]).FirstOrDefault();
        if (far is null)
            return null;

        var message =
            $"The random predictor {far} lies over 100,000 standard deviations from zero, "
            + "where the intercept's variance cannot be told from the slope's. Centre it.";
        return new(message) { Columns = [far] };
    }
}
