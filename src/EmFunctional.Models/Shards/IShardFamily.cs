namespace EmFunctional.Models;

/// <summary>A family that has options, or takes something from the data, of which every shard must be told.</summary>
internal interface IShardFamily<T>
{
    /// <summary>All that the family's E-step depends on.</summary>
    ShardSettings ToSettings();

    /// <summary>A family of the same kind, whose E-step is the one that the settings describe.</summary>
    Family<T> FromSettings(ShardSettings settings);
}

internal partial record NormalFamily : IShardFamily<NormalParameters>
{
    public ShardSettings ToSettings() => new() { Structure = structure, Floor = Floor?.Variances };

    public Family<NormalParameters> FromSettings(ShardSettings settings) =>
        this with
        {
            Shared = settings.Structure,
            Floor = settings.Floor is { } variances ? new VarianceFloor(variances) : null,
        };
}

internal sealed partial record BinomialFamily : IShardFamily<double>
{
    public ShardSettings ToSettings() => new() { Trials = Trials };

    public Family<double> FromSettings(ShardSettings settings) => this with { Trials = settings.Trials };
}

internal sealed partial record CategoricalFamily : IShardFamily<ValueList<Simplex>>
{
    /// <summary>A sample that shows one level more than is allowed shows all that there are, or too many.</summary>
    public const int LevelsToShow = MostLevels + 1;

    public ShardSettings ToSettings() => new() { Levels = [.. Known!.Select(levels => levels.Values)] };

    public Family<ValueList<Simplex>> FromSettings(ShardSettings settings) =>
        this with
        {
            Known = [.. settings.Levels.Select(values => Levels.FoundIn(values.ToArray()))],
        };
}

internal sealed partial record ProductFamily<TA, TB> : IShardFamily<Both<TA, TB>>
{
    public ShardSettings ToSettings() =>
        new() { Parts = [new(A.Name, A.Columns!, A.Told()), new(B.Name, B.Columns!, B.Told())] };

    public Family<Both<TA, TB>> FromSettings(ShardSettings settings) =>
        this with
        {
            A = A.AsTold(settings.Parts![0].Settings),
            B = B.AsTold(settings.Parts[1].Settings),
        };
}

/// <summary>The same two steps for any family. Most have nothing to tell.</summary>
internal static class ShardFamily
{
    public static ShardSettings Told<T>(this Family<T> family) => (family as IShardFamily<T>)?.ToSettings() ?? new();

    public static Family<T> AsTold<T>(this Family<T> kind, ShardSettings settings) =>
        (kind as IShardFamily<T>)?.FromSettings(settings) ?? kind;
}
