namespace EmFunctional.Models;

/// <summary>A model that has no data yet. It knows which columns it takes, and what a fit says of new rows.</summary>
/// <typeparam name="TModel">The model that it becomes.</typeparam>
/// <typeparam name="TParams">Its parameters.</typeparam>
/// <typeparam name="TStats">Its statistics.</typeparam>
public abstract record Spec<TModel, TParams, TStats>
    where TModel : Model<TParams, TStats>
{
    /// <summary>The model of a table, or the fault in that.</summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    public abstract Either<EmError, TModel> Bind(Dataset data, int threads = 0);

    /// <summary>
    /// What some parameters say of any rows, as a table with a row for each. Its columns are those of emfit predict, so
    /// components and states are numbered from 1.
    /// </summary>
    public abstract Either<EmError, Dataset> Predict(TParams parameters, Dataset data);

    /// <summary>For a ready model that is no mixture, its options as plain data.</summary>
    internal SpecOptions? Options { get; private init; }

    /// <summary>The number of components or states; or null if a search is to take the spec as it is.</summary>
    internal virtual int? Size => null;

    /// <summary>The specs that it stands for when the size is chosen.</summary>
    internal virtual IEnumerable<Spec<TModel, TParams, TStats>> Variants => [this];

    /// <summary>Whether a sample of the rows is data for it too.</summary>
    internal virtual bool HasIndependentRows => false;

    /// <summary>Those of its variants that may win on all the rows, given the model that won on a sample.</summary>
    internal virtual IEnumerable<Spec<TModel, TParams, TStats>> VariantsNear(TModel winner) => Variants;

    internal Spec<TModel, TParams, TStats> Described(SpecOptions options) => this with { Options = options };

    /// <summary>The same with another size, and with noise too if that is asked for.</summary>
    internal virtual Spec<TModel, TParams, TStats> With(int size, bool addsNoise) => this;

    /// <summary>A value that is equal for specs that give the same model of this table.</summary>
    internal virtual object KeyOn(Dataset data) => this;
}

/// <summary>Which ready model a spec is, and what it was given.</summary>
internal sealed record SpecOptions(string Kind)
{
    /// <summary>The responses, or a censored one's two bounds.</summary>
    public ValueList<string> Responses { get; init; } = [];

    public ValueList<string> Predictors { get; init; } = [];

    public double? DegreesOfFreedom { get; init; }

    public int Dimensions { get; init; }

    public bool Isotropic { get; init; }
}

/// <summary>Builds the spec of any model.</summary>
public static class Spec
{
    /// <param name="name">What it prints.</param>
    /// <param name="bind">A table and the most threads → the model.</param>
    /// <param name="predict">Parameters and any rows → a table with a row for each.</param>
    public static Spec<TModel, TParams, TStats> Create<TModel, TParams, TStats>(
        string name,
        Func<Dataset, int, Either<EmError, TModel>> bind,
        Func<TParams, Dataset, Either<EmError, Dataset>> predict
    )
        where TModel : Model<TParams, TStats> => new OfFunctions<TModel, TParams, TStats>(name, bind, predict);

    /// <summary>Works on the responses and the predictors of a table.</summary>
    internal static Either<EmError, T> OnParts<T>(
        Dataset rows,
        ValueList<string> responses,
        ValueList<string> predictors,
        Func<Dataset, Dataset, Either<EmError, T>> work
    ) => from y in rows.Named(responses) from x in rows.Named(predictors) from result in work(y, x) select result;

    private sealed record OfFunctions<TModel, TParams, TStats>(
        string Name,
        Func<Dataset, int, Either<EmError, TModel>> Binding,
        Func<TParams, Dataset, Either<EmError, Dataset>> Prediction
    ) : Spec<TModel, TParams, TStats>
        where TModel : Model<TParams, TStats>
    {
        public override Either<EmError, TModel> Bind(Dataset data, int threads = 0) => Binding(data, threads);

        public override Either<EmError, Dataset> Predict(TParams parameters, Dataset data) =>
            Prediction(parameters, data);

        public override string ToString() => Name;
    }
}

/// <summary>Builds the table of a prediction.</summary>
internal static class PredictionTable
{
    /// <summary>One column.</summary>
    public static Dataset Of(string name, IEnumerable<double> values) => Dataset.FromColumns(values).WithNames(name);

    /// <summary>The columns of a matrix, as name1, name2 and so on.</summary>
    public static Dataset Numbered(string name, RealMatrix values) =>
        ((Dataset)values).WithNames(Enumerable.Range(1, values.ColumnCount).Select(k => Invariant($"{name}{k}")));
}
