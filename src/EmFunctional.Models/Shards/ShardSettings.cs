using System.Text.Json.Serialization;

namespace EmFunctional.Models;

/// <summary>
/// What a shard must be told of the whole model before it can make a pass. It is plain data, so that it can be sent to
/// another machine. Each model fills in the members that it needs.
/// </summary>
internal sealed record ShardSettings
{
    /// <summary>The mean of each column in the sample.</summary>
    public RealVector Means { get; init; } = [];

    /// <summary>The variance of each column in the sample.</summary>
    public RealVector Variances { get; init; } = [];

    /// <summary>What sampling weights are multiplied by, so that those of all the shards total their worth.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public double? WeightFactor { get; init; }

    /// <summary>The t model's ν, where it is fixed.</summary>
    public double? DegreesOfFreedom { get; init; }

    /// <summary>How many of a regression's columns, from the first, are responses.</summary>
    public int Responses { get; init; }

    /// <summary>The structure of normal components.</summary>
    public CovarianceStructure Structure { get; init; }

    /// <summary>The least variances of normal components, if they have a floor.</summary>
    public RealVector? Floor { get; init; }

    /// <summary>The trials in every binomial row, unless a column has them.</summary>
    public int? Trials { get; init; }

    /// <summary>The values of each categorical column.</summary>
    public ValueList<RealVector> Levels { get; init; } = [];

    /// <summary>The columns that the model takes, in its order, unless it takes them all as they are.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ValueList<string>? Columns { get; init; }

    /// <summary>The number of components, where the last column has the known ones of some rows.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public int? LabelledComponents { get; init; }

    /// <summary>The two families of a product.</summary>
    [JsonIgnore(Condition = JsonIgnoreCondition.WhenWritingNull)]
    public ValueList<FamilySettings>? Parts { get; init; }
}

/// <summary>One family of a product.</summary>
internal sealed record FamilySettings(string Name, ValueList<string> Columns, ShardSettings Settings);
