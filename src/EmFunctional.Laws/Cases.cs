using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>A generator of small problems and starts for one model. In the function that builds the model, <c>OrThrow()</c> discards a case.</summary>
public abstract class Cases
{
    private protected Cases()
    {
    }

    /// <summary>Cases from any kind of data.</summary>
    /// <param name="data">Generates the data, and shrinks it.</param>
    /// <param name="model">Data → the model.</param>
    /// <param name="starts">Generates starts. By default they are the model's own, moved at random.</param>
    public static Cases<TData, TParams, TStats> Create<TData, TParams, TStats>(Arbitrary<TData> data, Func<TData, Model<TParams, TStats>> model, Gen<TParams>? starts = null)
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(model);
        return new(new(data, model, starts));
    }

    /// <summary>Cases from independent rows, which brings shrinking and the laws on merging and row order.</summary>
    /// <param name="rows">Generates the rows; see <see cref="Generators.Rows"/>.</param>
    /// <param name="model">Rows → the model.</param>
    /// <param name="starts">Generates starts. By default they are the model's own, moved at random.</param>
    public static Cases<TRow[], TParams, TStats> FromRows<TRow, TParams, TStats>(Gen<TRow[]> rows, Func<TRow[], Model<TParams, TStats>> model, Gen<TParams>? starts = null)
    {
        ArgumentNullException.ThrowIfNull(rows);
        ArgumentNullException.ThrowIfNull(model);
        static IEnumerable<TRow[]> Fewer(TRow[] all)
        {
            for (var size = all.Length / 2; size > 0; size /= 2)
                for (var from = 0; from + size <= all.Length; from += size) yield return [.. all[..from], .. all[(from + size)..]];
        }

        return new(new(Arb.From(rows, Fewer), model, starts) { Rows = (all => all.Length, (all, picks) => [.. picks.Select(i => all[i])]) });
    }

    internal abstract Finding Try(Law law, long seed);
}

/// <summary>Cases to which more can be added. Keep them in a variable of type <see cref="Cases"/>.</summary>
public sealed class Cases<TData, TParams, TStats> : Cases
{
    private const int MostShrinks = 500;

    private readonly Recipe<TData, TParams, TStats> recipe;

    internal Cases(Recipe<TData, TParams, TStats> recipe) => this.recipe = recipe;

    /// <summary>Adds the model of weighted rows, for <see cref="Law.Weights"/>.</summary>
    public Cases<TData, TParams, TStats> WithWeights(Func<TData, double[], Model<TParams, TStats>> model) => new(recipe with { Weighted = model });

    /// <summary>Adds a transformation of the data, such as a shift, a change of scale or none, with that of the parameters that goes with it.</summary>
    public Cases<TData, TParams, TStats> WithSymmetry(string name, Func<TData, TData> data, Func<TParams, TParams> parameters) =>
        new(recipe with { Symmetries = [.. recipe.Symmetries, (name, data, parameters)] });

    /// <summary>Checks this schedule, in place of the model's own cycle and random ones.</summary>
    public Cases<TData, TParams, TStats> WithSchedule(Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>> schedule) => new(recipe with { Schedule = schedule });

    internal override Finding Try(Law law, long seed)
    {
        var data = Generators.One(recipe.Data.Generator, new Seed(seed).Split(0));
        var finding = Try(law, data, seed);
        for (var (tries, shrunk) = (0, true); finding is Finding.Broken && shrunk;)
        {
            shrunk = false;
            foreach (var smaller in recipe.Data.Shrinker(data).TakeWhile(_ => tries++ < MostShrinks))
            {
                if (Attempt(law, smaller, seed) is not Finding.Broken still) continue;
                (data, finding, shrunk) = (smaller, still, true);
                break;
            }
        }
        return finding is Finding.Broken broken ? broken with { Data = data } : finding;
    }

    /// <summary>A user's model need not cope with data smaller than their generator makes.</summary>
    private Finding? Attempt(Law law, TData data, long seed)
    {
        try
        {
            return Try(law, data, seed);
        }
        catch (Exception tooSmall) when (tooSmall is ArgumentException or InvalidOperationException or IndexOutOfRangeException)
        {
            return null;
        }
    }

    private Finding Try(Law law, TData data, long seed)
    {
        try
        {
            var own = new Case<TData, TParams, TStats>(recipe, data, seed);
            return own.Lacks(law) is { } why ? new Finding.Skipped(why) : law switch
            {
                Law.Purity => own.Purity(),
                Law.Validity => own.Validity(),
                Law.RoundTrip => own.RoundTrip(),
                Law.Ascent => own.Ascent(),
                Law.RaisesQ => own.RaisesQ(),
                Law.MaximizesQ => own.MaximizesQ(),
                Law.Jensen => own.Jensen(),
                Law.Fisher => own.Fisher(),
                Law.FixedPoint => own.FixedPoint(),
                Law.Merge => own.Merge(),
                Law.RowOrder => own.RowOrder(),
                Law.Weights => own.Weights(),
                Law.Equivariance => own.Equivariance(),
                Law.StandardErrors => own.StandardErrors(),
                Law.Sampler => own.Sampler(),
                _ => throw new ArgumentOutOfRangeException(nameof(law)),
            };
        }
        catch (EmException refused)
        {
            return new Finding.Discarded(refused.Message);
        }
    }
}

/// <summary>All that a user has said about their cases.</summary>
internal sealed record Recipe<TData, TParams, TStats>(Arbitrary<TData> Data, Func<TData, Model<TParams, TStats>> Model, Gen<TParams>? Starts)
{
    /// <summary>For data made of independent rows: how many there are, and the data of some.</summary>
    public (Func<TData, int> Count, Func<TData, IEnumerable<int>, TData> Pick)? Rows { get; init; }

    public Func<TData, double[], Model<TParams, TStats>>? Weighted { get; init; }

    public (string Name, Func<TData, TData> Data, Func<TParams, TParams> Parameters)[] Symmetries { get; init; } = [];

    public Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>>? Schedule { get; init; }
}
