using System.Collections.Concurrent;

namespace EmFunctional.Models;

/// <summary>
/// The blocks "mean", "loading" and "uniqueness". The loadings that the anchors fix at zero are no coordinates, so that
/// the rest are identified and are counted rightly.
/// </summary>
/// <param name="names">The columns.</param>
/// <param name="form">What is asked of the model.</param>
internal sealed class FactorCoordinates(ValueList<string> names, FactorForm form)
{
    private readonly int dimensions = form.Dimensions;
    private readonly bool isotropic = form.Isotropic;

    /// <summary>Standard errors split the parameters thousands of times, so the labels are made once.</summary>
    private readonly ConcurrentDictionary<ValueList<int>, FreeLoadings> layouts = [];

    public Coordinates<FactorParameters> ToCoordinates()
    {
        var coordinates = Coordinates.Create<FactorParameters>(ToBlocks, FromBlocks);
        if (form.ImpliedOblique is { } rotation)
            return coordinates.WithImplied(p => ObliqueBlocks(p, rotation));
        return form.ImpliesVarimax ? coordinates.WithImplied(p => [VarimaxBlock(p)]) : coordinates;
    }

    /// <summary>Slopes in every entry of μ, Λ and Ψ, as slopes in the coordinates of these parameters.</summary>
    public RealVector Pack(FactorValues slopes, FactorParameters p)
    {
        var inUniquenesses = isotropic ? [slopes.Uniquenesses.Sum()] : slopes.Uniquenesses;
        return [.. slopes.Mean.AsSpan(), .. Layout(p).Read(slopes.Loadings).AsSpan(), .. inUniquenesses.AsSpan()];
    }

    /// <summary>The places in Λ of the loadings that are coordinates.</summary>
    public (int Column, int Factor)[] LoadingPlaces(FactorParameters p) => Layout(p).Places;

    private Block VarimaxBlock(FactorParameters p)
    {
        var all = layouts.GetOrAdd([], CreateLayout);
        return Block.Of("varimax", all.Read(FactorRotation.Varimax(p))).WithLabels(all.Labels);
    }

    private Block[] ObliqueBlocks(FactorParameters p, ObliqueRotation rotation)
    {
        var all = layouts.GetOrAdd([], CreateLayout);
        var oblique = ObliqueFactors.Of(p, rotation);
        var pairs = NormalScore.Triangle(dimensions).Where(at => at.Row > at.Column).ToArray();
        var loadings = Block
            .Of(rotation.ToString().ToLowerInvariant(), all.Read(oblique.Loadings))
            .WithLabels(all.Labels);
        if (pairs.Length == 0)
            return [loadings];

        var correlations = Block.Of(
            "factorCorrelation",
            pairs.Select(at => oblique.Correlations[at.Row, at.Column]).ToRealVector()
        );
        return [loadings, correlations.WithLabels([.. pairs.Select(at => $"{at.Row + 1},{at.Column + 1}")])];
    }

    private Block[] ToBlocks(FactorParameters p)
    {
        Formulas.RequireCount(p.Mean.Count, names.Count, "columns");
        Formulas.RequireCount(p.Loadings.ColumnCount, dimensions, "factors");

        var free = Layout(p);
        var variances = p.Variances();
        var deviations = RealVector.Generate(names.Count, j => Math.Sqrt(variances[j]));
        var loadingScales = RealVector.Generate(free.Places.Length, i => deviations[free.Places[i].Column]);
        return
        [
            Block.Of("mean", p.Mean).WithScale(deviations).WithLabels(names),
            Block.Of("loading", free.Read(p.Loadings)).WithScale(loadingScales).WithLabels(free.Labels),
            isotropic
                ? Block.Of("uniqueness", p.Uniquenesses[0], Constraint.Positive)
                : Block.Of("uniqueness", p.Uniquenesses, Constraint.Positive).WithLabels(names),
        ];
    }

    private FactorParameters FromBlocks(FactorParameters like, IReadOnlyList<Block> blocks)
    {
        var places = Layout(like).Places;
        var loadings = like.Loadings.AsSpan().ToArray();
        for (var i = 0; i < places.Length; i++)
            loadings[places[i].Column * dimensions + places[i].Factor] = blocks[1].Values[i];

        var uniquenesses = blocks[2].Values;
        return like with
        {
            Mean = blocks[0].Values,
            Loadings = RealMatrix.Of(names.Count, dimensions, loadings),
            Uniquenesses = isotropic ? RealVector.Generate(names.Count, _ => uniquenesses[0]) : uniquenesses,
        };
    }

    private FreeLoadings Layout(FactorParameters p) => layouts.GetOrAdd(p.Anchors, CreateLayout);

    private FreeLoadings CreateLayout(ValueList<int> anchors)
    {
        // An anchor does not load on the factors after its own.
        (int Column, int Factor)[] places =
        [
            .. from column in Enumerable.Range(0, names.Count)
            from factor in Enumerable.Range(0, dimensions)
            where !anchors.Take(factor).Contains(column)
            select (column, factor),
        ];
        return new(places, [.. places.Select(place => $"{names[place.Column]},{place.Factor + 1}")]);
    }

    private sealed record FreeLoadings((int Column, int Factor)[] Places, ValueList<string> Labels)
    {
        public RealVector Read(RealMatrix loadings) =>
            RealVector.Generate(Places.Length, i => loadings[Places[i].Column, Places[i].Factor]);
    }
}
