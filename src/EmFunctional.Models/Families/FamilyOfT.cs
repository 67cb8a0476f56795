namespace EmFunctional.Models;

/// <summary>
/// A family of distributions for the components of a mixture or the states of a hidden Markov model. Get one from
/// <see cref="Family"/>.
/// </summary>
/// <remarks>
/// A family gives each row a log-density under each component, and sums whatever its M-step needs. It knows nothing of
/// how the components are weighed. This file says which rows it takes; the other two have its steps and its starts.
/// </remarks>
public abstract partial record Family<TComponent>
{
    private static readonly Dataset NoRows = new([]);

    private protected Family(string name) => Name = name;

    /// <summary>A word for the family.</summary>
    public string Name { get; }

    /// <summary>The structure of a normal family's covariances; null for any other family.</summary>
    public virtual CovarianceStructure? Structure => null;

    /// <summary>The columns that it takes from a table; or null for all that have no other part.</summary>
    internal ValueList<string>? Columns { get; init; }

    /// <summary>Whether its models have a noise component too.</summary>
    public bool HasNoise { get; internal init; }

    /// <summary>The families that it stands for when the size is chosen.</summary>
    internal virtual IEnumerable<Family<TComponent>> Variants => [this];

    /// <summary>The rows that it is bound to.</summary>
    internal Dataset Data { get; private init; } = NoRows;

    /// <summary>The same rows as its passes read them.</summary>
    internal Dataset Encoded { get; private init; } = NoRows;

    internal int Threads { get; private init; }

    /// <summary>Whether <see cref="Draw"/> can be called.</summary>
    internal virtual bool CanDraw => true;

    /// <summary>Whether any point is a row, so that a box of noise may lie aslant and be drawn from.</summary>
    internal virtual bool FillsSpace => false;

    /// <summary>Whether a component is itself a mixture.</summary>
    internal virtual bool IsMixture => false;

    /// <summary>Whether its first column is a response, and any number of predictors may come last.</summary>
    internal virtual bool TakesLags => false;

    /// <summary>The columns that the densities are conditional on; or null, unless it is a regression.</summary>
    internal virtual Dataset? Covariates => null;

    /// <summary>What the densities are of.</summary>
    internal virtual IEnumerable<Outcome> Outcomes =>
        Data.Columns.Select((column, j) => new Outcome(Data.Names[j], column, column));

    /// <summary>The same in brief, by which two fits show whether their likelihoods can be compared.</summary>
    internal virtual Observations Observations =>
        Data.ColumnCount == 1 || FillsSpace ? Data.Observations : Data.Observations with { Unit = $"{Name} values" };

    /// <summary>The names by which its columns are found in new rows.</summary>
    internal virtual FittedColumns Fitted => FittedColumns.Of(Data);

    /// <summary>The name of each value of <see cref="Mean"/>.</summary>
    internal virtual IEnumerable<string> MeanNames => Data.Names;

    private protected virtual string Description => Name;

    /// <inheritdoc/>
    public sealed override string ToString() => Description;

    /// <summary>The same family, which takes these columns of a table and no others.</summary>
    public Family<TComponent> On(params string[] columns)
    {
        ArgumentOutOfRangeException.ThrowIfZero(columns.Length, nameof(columns));
        return this with { Columns = [.. columns] };
    }

    /// <summary>
    /// The same family, whose models have a further source of rows that is uniform on a box around the data. Its share
    /// of the rows is the parameter "noise".
    /// </summary>
    public Family<TComponent> WithNoise() => this with { HasNoise = true };

    /// <summary>A value that is equal for families that give the same model of this size.</summary>
    internal virtual object ModelKey(int components, int columns) => this;

    /// <summary>
    /// The family with what it learns from data that is to be fitted, or why it cannot be fitted to that.
    /// </summary>
    internal virtual Either<EmError, Family<TComponent>> AdaptTo(Dataset data) => data.Observed().Map(_ => this);

    /// <summary>The family on some valid rows, or the first that lies outside its support.</summary>
    internal Either<EmError, Family<TComponent>> Bind(Dataset rows, int threads) =>
        Encode(rows).Bind(encoded => (this with { Data = rows, Encoded = encoded, Threads = threads }).Prepared());

    /// <summary>Why its rows cannot be fitted with so many components, or null if they can.</summary>
    internal virtual EmError? Refusal(int k, ComponentNoun noun) =>
        Data.DistinctRows(limit: k) is var distinct && distinct < k
            ? new EmError.InvalidData($"There are more {noun.Plural} ({k}) than distinct rows ({distinct}).")
            : null;

    /// <summary>Whether a row says anything. One that does not has the density one under every component.</summary>
    internal virtual bool IsObserved(int row) => Data.HasValue(row);

    /// <summary>
    /// The mean of each column, or the probability of a success or of each level; empty if unknown. Any covariates come
    /// from <paramref name="like"/>.
    /// </summary>
    internal virtual RealVector Mean(TComponent component, RealVector like) => Location(component);

    /// <summary>How the means of later steps follow from the rows of a sequence; or null if they do not.</summary>
    internal virtual Outlook<TComponent>? OutlookAfter(Range sequence) =>
        Covariates is null ? new(Past: [], (component, past) => (Mean(component, []), past)) : null;

    /// <summary>Draws a row from a component. Any trials or covariates come from <paramref name="like"/>.</summary>
    internal abstract RealVector Draw(TComponent component, RealVector like, Random random);

    /// <summary>Checks that the rows lie in the support, and turns them into the table that the passes read.</summary>
    private protected virtual Either<EmError, Dataset> Encode(Dataset rows) => rows;

    /// <summary>A family that has just been given its rows, with whatever else it keeps of them.</summary>
    private protected virtual Either<EmError, Family<TComponent>> Prepared() => this;

    /// <summary>
    /// The data, if it has so many columns. The description is what the message says that the family takes.
    /// </summary>
    private protected Either<EmError, Dataset> RequireColumns(Dataset data, int count, string description)
    {
        if (data.ColumnCount == count)
            return data;

        var names = string.Join(", ", data.Names);
        var message = $"The {Name} family takes {description}, but was given {data.ColumnCount}: {names}.";
        return new EmError.InvalidData(message) { Columns = data.Names };
    }
}

/// <summary>
/// One quantity that a family gives a density to, as the range in which each row's value lies. A measurement is a
/// point, a count is a range of width one, and a censored value may have an infinite end.
/// </summary>
internal sealed record Outcome(string Name, double[] Lower, double[] Upper)
{
    public static Outcome OfCounts(string name, double[] counts) =>
        new(name, Array.ConvertAll(counts, count => count - 0.5), Array.ConvertAll(counts, count => count + 0.5));
}

/// <summary>What a family needs to forecast a sequence.</summary>
/// <param name="Past">The latest values on which the next step's mean depends.</param>
/// <param name="Step">
/// A component and such values → the mean, and the values after that step. It is linear in them.
/// </param>
internal sealed record Outlook<T>(RealVector Past, Func<T, RealVector, (RealVector Mean, RealVector Past)> Step);
