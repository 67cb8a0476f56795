using FsCheck;

namespace EmFunctional;

/// <summary>All that a user has said about their cases.</summary>
/// <param name="Data">Generates the data, and shrinks it.</param>
/// <param name="Model">Data → the model.</param>
/// <param name="Starts">Generates starts; null to use the model's own.</param>
internal sealed record Recipe<TData, TParams, TStats>(
    Arbitrary<TData> Data,
    Func<TData, Model<TParams, TStats>> Model,
    Gen<TParams>? Starts
)
{
    /// <summary>Null unless the data is made of independent rows.</summary>
    public RowAccess<TData>? Rows { get; init; }

    /// <summary>Parameters near which the cases start, in place of the model's own starts.</summary>
    public TParams[] GivenStarts { get; init; } = [];

    /// <summary>The stopping rule to check, if any.</summary>
    public Stop? Rule { get; init; }

    /// <summary>The most that the rule may leave to gain; infinite if it makes no such promise.</summary>
    public double RemainingGain { get; init; } = double.PositiveInfinity;

    /// <summary>Data, and then parameters → the draft's log-likelihood and its likely error.</summary>
    public Func<TData, Func<TParams, (double Value, double Error)>>? Draft { get; init; }

    /// <summary>The laws to skip.</summary>
    public Law[] LeftOut { get; init; } = [];

    /// <summary>Data and a weight for each row → the model.</summary>
    public Func<TData, double[], Model<TParams, TStats>>? WeightedModel { get; init; }

    public Symmetry<TData, TParams>[] Symmetries { get; init; } = [];

    /// <summary>The one schedule to check; null for the model's own and random ones.</summary>
    public Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>>? Schedule { get; init; }

    /// <summary>The data of the case with this seed.</summary>
    public TData DataOf(Seed seed) => Generators.One(Data.Generator, seed.Split(SeedStream.Data));
}

/// <summary>How to take apart data that is made of independent rows.</summary>
/// <param name="Count">Data → the number of its rows.</param>
/// <param name="Pick">Data and indices, which may repeat → the data made of those rows.</param>
internal sealed record RowAccess<TData>(Func<TData, int> Count, Func<TData, IEnumerable<int>, TData> Pick);

/// <summary>A transformation of the data, and that of the parameters that goes with it.</summary>
internal sealed record Symmetry<TData, TParams>(
    string Name,
    Func<TData, TData> OnData,
    Func<TParams, TParams> OnParameters
);
