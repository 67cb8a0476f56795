namespace EmFunctional.Cluster;

/// <summary>The files of a table that is split by rows, and the columns to take from them.</summary>
/// <param name="Pattern">
/// Where they are under the workers' folder: a folder, whose tables are all taken, those in its folders too; one file;
/// or a name with * and ? in it, such as "sales/2025-*.csv". They are merged by name, with part-2 before part-10.
/// </param>
public sealed record ShardFiles(string Pattern)
{
    /// <summary>
    /// The columns to fit, which must be numbers unless they are categories. By default they are the measurements, as on one machine.
    /// </summary>
    public ValueList<string> Columns { get; init; } = [];

    /// <summary>The column of the rows' weights, if there is one.</summary>
    public string? Weights { get; init; }

    /// <summary>What the weights stand for. By default they are counts only if all are whole numbers.</summary>
    public WeightKind? WeightsAre { get; init; }

    /// <summary>Those of the columns without which a row is left out, such as a regression's predictors.</summary>
    public ValueList<string> Required { get; init; } = [];

    /// <summary>Those of the columns that are categories. The value of one is the place of its level, from 0.</summary>
    public ValueList<string> Categories { get; init; } = [];

    /// <summary>A column of categories that comes after the others, such as the known classes of some rows.</summary>
    public string? Labels { get; init; }

    /// <summary>Those that are categories if they hold text, and otherwise numbers.</summary>
    public ValueList<string> CategoriesIfText { get; init; } = [];

    /// <summary>Whether every column is categories. Those of text are then chosen by default too.</summary>
    public bool AllAreCategories { get; init; }

    /// <summary>How the files are written, where that cannot be found from them.</summary>
    public ReadOptions Reading { get; init; } = new();
}
