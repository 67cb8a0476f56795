namespace EmFunctional.Models;

/// <summary>A component of a family from <see cref="Family.And"/>.</summary>
/// <param name="First">That of the first family.</param>
/// <param name="Second">That of the second.</param>
public sealed record Both<TFirst, TSecond>(TFirst First, TSecond Second);

/// <summary>
/// Two families on columns of their own, which are independent within a component. The log-densities add, and each
/// family keeps its own statistics and steps.
/// </summary>
internal sealed partial record ProductFamily<TA, TB>(Family<TA> A, Family<TB> B)
    : Family<Both<TA, TB>>($"{A.Name} × {B.Name}")
{
    internal override bool CanDraw => A.CanDraw && B.CanDraw;

    internal override bool HasQ => A.HasQ && B.HasQ;

    internal override bool HasGradient => A.HasGradient && B.HasGradient;

    internal override bool KeepsRows => A.KeepsRows || B.KeepsRows;

    internal override bool IsMixture => A.IsMixture || B.IsMixture;

    internal override StepKind KindOfUpdate => A.KindOfUpdate == B.KindOfUpdate ? A.KindOfUpdate : StepKind.Raise;

    internal override double WorkPerRow => A.WorkPerRow + B.WorkPerRow;

    internal override Dataset? Covariates => A.Covariates?.Beside(B.Covariates) ?? B.Covariates;

    internal override Dataset Features => A.Features.Beside(B.Features);

    internal override IEnumerable<Outcome> Outcomes => A.Outcomes.Concat(B.Outcomes);

    internal override IEnumerable<string> MeanNames => A.MeanNames.Concat(B.MeanNames);

    internal override IEnumerable<string> BlockNames => A.BlockNames.Union(B.BlockNames);

    private protected override string Description => "independent";

    /// <summary>The first family's columns come first.</summary>
    private int Split => A.Columns!.Count;

    internal override Either<EmError, Family<Both<TA, TB>>> AdaptTo(Dataset data) =>
        With(A.AdaptTo(data.Part(..Split)), B.AdaptTo(data.Part(Split..)));

    internal override EmError? Refusal(int k, ComponentNoun noun) =>
        base.Refusal(k, noun) ?? A.Refusal(1, noun) ?? B.Refusal(1, noun);

    internal override bool IsObserved(int row) => A.IsObserved(row) || B.IsObserved(row);

    internal override OpenPass Passes(ValueList<Both<TA, TB>> components, PartStatistics? centred = null)
    {
        var first = A.Passes(OfA(components), centred is null ? null : OfA(centred));
        var second = B.Passes(OfB(components), centred is null ? null : OfB(centred));
        return random => new Pass(first(random), second(random));
    }

    internal override bool LostDigits(ValueList<Both<TA, TB>> components, PartStatistics statistics) =>
        A.LostDigits(OfA(components), OfA(statistics)) || B.LostDigits(OfB(components), OfB(statistics));

    internal override RealVector CountsIn(PartStatistics statistics) =>
        [.. A.CountsIn(OfA(statistics)).Zip(B.CountsIn(OfB(statistics)), Math.Max)];

    internal override double Rounding(ValueList<Both<TA, TB>> components, PartStatistics statistics) =>
        A.Rounding(OfA(components), OfA(statistics)) + B.Rounding(OfB(components), OfB(statistics));

    internal override Func<int, IEnumerable<Weighted<PartStatistics>>> Completions(
        int row,
        ValueList<Both<TA, TB>> components
    )
    {
        var first = A.Completions(row, OfA(components));
        var second = B.Completions(row, OfB(components));
        return k =>
            from a in first(k)
            from b in second(k)
            select Weighted.Of(Joined(a.Value, b.Value), a.Weight * b.Weight);
    }

    internal override Either<EmError, ValueList<Both<TA, TB>>> Update(
        StepInputs inputs,
        ValueList<Both<TA, TB>> current
    ) =>
        from first in A.Take(A.Update, inputs with { Statistics = OfA(inputs.Statistics) }, OfA(current))
        from second in B.Take(B.Update, inputs with { Statistics = OfB(inputs.Statistics) }, OfB(current))
        select Joined(first, second);

    internal override double Q(PartStatistics statistics, ValueList<Both<TA, TB>> components) =>
        A.Q(OfA(statistics), OfA(components)) + B.Q(OfB(statistics), OfB(components));

    internal override IEnumerable<double> Gradient(PartStatistics statistics, ValueList<Both<TA, TB>> components) =>
        A.Gradient(OfA(statistics), OfA(components)).Concat(B.Gradient(OfB(statistics), OfB(components)));

    internal override PartStatistics ImaginaryRows(int k, double share) =>
        Joined(A.ImaginaryRows(k, share), B.ImaginaryRows(k, share));

    internal override Either<EmError, Grouping<Both<TA, TB>>> FromLabels(int[] labels, int k) =>
        from first in A.FromLabels(labels, k)
        from second in B.FromLabels(labels, k)
        select new Grouping<Both<TA, TB>>(first.Counts + second.Counts, Joined(first.Components, second.Components));

    internal override IEnumerable<Block> Blocks(ValueList<Both<TA, TB>> components) =>
        Qualified(A, A.Blocks(OfA(components))).Concat(Qualified(B, B.Blocks(OfB(components))));

    internal override IEnumerable<Block> ImpliedBlocks(ValueList<Both<TA, TB>> components) =>
        A.ImpliedBlocks(OfA(components)).Concat(B.ImpliedBlocks(OfB(components)));

    internal override ValueList<Both<TA, TB>> FromBlocks(ValueList<Both<TA, TB>> like, IReadOnlyList<Block> blocks)
    {
        var count = A.Blocks(OfA(like)).Count();
        return Joined(
            A.FromBlocks(OfA(like), [.. blocks.Take(count)]),
            B.FromBlocks(OfB(like), [.. blocks.Skip(count)])
        );
    }

    internal override RealVector Location(Both<TA, TB> component) =>
        [.. A.Location(component.First), .. B.Location(component.Second)];

    internal override RealVector Mean(Both<TA, TB> component, RealVector like) =>
        A.Mean(component.First, [.. like.Take(Split)]) is [_, ..] first
        && B.Mean(component.Second, [.. like.Skip(Split)]) is [_, ..] second
            ? [.. first, .. second]
            : [];

    internal override RealVector Draw(Both<TA, TB> component, RealVector like, Random random) =>
        [
            .. A.Draw(component.First, [.. like.Take(Split)], random),
            .. B.Draw(component.Second, [.. like.Skip(Split)], random),
        ];

    internal override IEnumerable<Warning> BoundaryWarnings(ValueList<Both<TA, TB>> components, ComponentNoun noun) =>
        Qualified(A, A.BoundaryWarnings(OfA(components), noun))
            .Concat(Qualified(B, B.BoundaryWarnings(OfB(components), noun)));

    internal override IEnumerable<Warning> Warnings(
        ValueList<Both<TA, TB>> components,
        RealVector counts,
        Func<PartStatistics> statistics,
        ComponentNoun noun
    ) =>
        A.Warnings(OfA(components), counts, () => OfA(statistics()), noun)
            .Union(B.Warnings(OfB(components), counts, () => OfB(statistics()), noun));

    internal override IEnumerable<Footing> Footings(ValueList<Both<TA, TB>> components, RealVector counts) =>
        A.Footings(OfA(components), counts).Concat(B.Footings(OfB(components), counts));

    private protected override Either<EmError, Dataset> Encode(Dataset rows) =>
        RequireColumns(rows, Split + B.Columns!.Count, $"{A.Columns} and {B.Columns}");

    private protected override Either<EmError, Family<Both<TA, TB>>> Prepared() =>
        With(A.Bind(Data.Part(..Split), Threads), B.Bind(Data.Part(Split..), Threads));

    private static ValueList<TA> OfA(ValueList<Both<TA, TB>> components) => [.. components.Select(both => both.First)];

    private static ValueList<TB> OfB(ValueList<Both<TA, TB>> components) => [.. components.Select(both => both.Second)];

    private static PartStatistics OfA(PartStatistics statistics) => statistics.As<ValueList<PartStatistics>>()[0];

    private static PartStatistics OfB(PartStatistics statistics) => statistics.As<ValueList<PartStatistics>>()[1];

    private static PartStatistics Joined(PartStatistics first, PartStatistics second) =>
        PartStatistics.Of(ValueList.Of(first, second));

    private static ValueList<Both<TA, TB>> Joined(ValueList<TA> first, ValueList<TB> second) =>
        [.. first.Zip(second, (a, b) => new Both<TA, TB>(a, b))];

    /// <summary>
    /// A name that does not say whose it is gets its family's first column: rate[1] becomes rate[1,visits].
    /// </summary>
    private static string Qualified<T>(Family<T> part, string name, string example)
    {
        var indices = example.Split('[', ',', ']', '(', ')').Skip(1);
        if (
            part.Columns!.Any(column =>
                indices.Contains(column) || example.Contains($",{column},") || example.Contains($",{column}]")
            )
        )
            return name;
        return name.EndsWith(']') ? $"{name[..^1]},{part.Columns![0]}]" : $"{name}[{part.Columns![0]}]";
    }

    private static IEnumerable<Block> Qualified<T>(Family<T> part, IEnumerable<Block> blocks) =>
        blocks.Select(block => block.WithName(Qualified(part, block.Name, block.Names.FirstOrDefault(block.Name))));

    private static IEnumerable<Warning> Qualified<T>(Family<T> part, IEnumerable<Warning> warnings) =>
        warnings.Select(warning =>
            warning with
            {
                Parameters = [.. warning.Parameters.Select(name => Qualified(part, name, name))],
            }
        );

    private Either<EmError, Family<Both<TA, TB>>> With(
        Either<EmError, Family<TA>> first,
        Either<EmError, Family<TB>> second
    ) => from a in first from b in second select (Family<Both<TA, TB>>)(this with { A = a, B = b });

    private sealed class Pass(BlockPass first, BlockPass second) : CompositePass(first.Totals.Length, first, second)
    {
        private readonly Scratch ofSecond = new(first.Totals.Length * Scratch.Stride);
        private readonly double[] noOffsets = new double[first.Totals.Length];

        public override void LogDensities(ReadOnlySpan<double> offsets, Scratch output)
        {
            first.LogDensities(offsets, output);
            second.LogDensities(noOffsets, ofSecond);
            for (var k = 0; k < Totals.Length; k++)
                output.Add(k, ofSecond.Column(k, Count));
        }

        public override void Dispose()
        {
            ofSecond.Dispose();
            base.Dispose();
        }
    }
}
