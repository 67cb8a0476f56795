namespace EmFunctional;

public partial class Model<TParams, TStats>
{
    /// <summary>The last state of a run with its warnings, and with the ending that those call for.</summary>
    internal State<TParams> WithFindings(State<TParams> last)
    {
        // Parameters that break the model's own checks are no estimate.
        if (
            !EmResult
                .Try<Warning[]>(() => Warnings(last.Parameters, last.Findings))
                .TryGet(out var all, out var breakdown)
        )
            return last.Failure is null ? last.EndedAs(Status.Degenerate, breakdown) : last;

        var warnings = all.ToLookup(warning => warning.Kind == WarningKind.Infinite);
        var warned = last with { Findings = last.Findings with { Warnings = [.. warnings[false]] } };

        var infinite = warnings[true].FirstOrDefault(warning => NothingRestrains(warning.Parameters, last.Parameters));
        if (infinite is null || last.Status == Status.Cancelled)
            return warned;
        return warned.EndedAs(new EmError.Diverged(infinite.Message) { Parameters = infinite.Parameters });
    }

    /// <summary>
    /// What the verdict found at a state. If it has not looked, it now finds the boundary, and moves nothing.
    /// </summary>
    internal Findings FindingsAt(State<TParams> last, CancellationToken cancellation)
    {
        if (last.Findings.Edges is not null)
            return last.Findings;

        var blocks = Coordinates.Blocks(last.Parameters);
        if (Pieces is not { Estep: not null, HasLikelihood: true })
            return new()
            {
                Edges =
                [
                    .. blocks.SelectMany(block =>
                        block.Names.Where((_, i) => block.Source is not Covariance && block.IsNearBoundary(i))
                    ),
                ],
            };

        var height = ObjectiveAt(last.Parameters).OrThrow();
        var trail = new Trail<TParams>(last.Parameters);
        trail.Record(last);
        var terrain = new Terrain<TParams, TStats>(
            this,
            Schedule.Accelerate(),
            last with
            {
                LogPosterior = height,
            },
            allowedGain: 0,
            cancellation
        );
        return new Survey<TParams, TStats>(terrain, trail, seed: default).FindingsAt(last.Parameters);
    }

    /// <summary>The model's own warnings, and one each for what else is on a boundary or has no bearing.</summary>
    internal Warning[] Warnings(TParams parameters, Findings findings)
    {
        Warning[] own = [.. Pieces.Warnings(parameters)];
        var blocks = Pieces.Coordinates.Value?.Blocks(parameters) ?? [];
        var onEdge = findings.Edges is { } edges ? blocks.Named(edges) : blocks.SaturatedProbabilities();
        if (!onEdge.Contains(true) && findings.Flat.Count == 0)
            return own;

        var explained = blocks.Selected([
            .. own.SelectMany(warning => warning.Parameters),
            .. Pieces.Holds.Selectors,
            .. Pieces.ExpectedOnBoundary,
        ]);

        // A penalty is there to make coefficients zero.
        var constraints = blocks.Constraints();
        bool[] expected =
        [
            .. blocks
                .Values()
                .Select((value, i) => Prior is not null && value == 0 && constraints[i] == Constraint.Real),
        ];
        ValueList<string> Unexplained(bool[] marked) =>
            [
                .. Coordinates
                    .Names(parameters)
                    .Where((_, index) => marked[index] && !explained[index] && !expected[index]),
            ];

        Warning[] found =
        [
            OnBoundary(Unexplained(onEdge), blocks),
            Warning.Undetermined(Unexplained(blocks.Named(findings.Flat))),
        ];
        return [.. own, .. found.Where(warning => warning.Parameters.Count > 0)];
    }

    /// <summary>A singular covariance is named as a whole, with its rank.</summary>
    private static Warning OnBoundary(ValueList<string> names, IReadOnlyList<Block> blocks)
    {
        var singular =
            from block in blocks
            where block.Source is Covariance { Dimension: > 1 }
            let lost = block.Names.Count(names.Contains)
            where lost > 0
            let rows = block.As<Covariance>().Dimension
            select (block.Name, Phrase: $"{block.Name}, which has rank {rows - lost} of {rows}");
        var whole = singular.ToDictionary();
        ValueList<string> parameters =
        [
            .. names.Select(name => whole.Keys.FirstOrDefault(key => Block.Matches(key, name), name)).Distinct(),
        ];

        var listed = Text.Words(parameters.Select(name => whole.GetValueOrDefault(name, name)));
        var message = $"On the boundary of the parameter space, where no standard error exists: {listed}.";
        return new(WarningKind.Boundary, message) { Parameters = parameters };
    }

    /// <summary>Whether these parameters are free to run to infinity, with no prior and none of them held.</summary>
    private bool NothingRestrains(ValueList<string> names, TParams parameters)
    {
        if (Prior is not null)
            return false;
        return Pieces.Holds.IsEmpty || !Coordinates.Blocks(parameters).Overlap(names, Pieces.Holds.Selectors);
    }
}
