using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>A generator of small problems and starts for one model. In the function that builds the model, <c>OrThrow()</c> discards a case.</summary>
public abstract class Cases
{
    private protected Cases() { }

    /// <summary>Cases from any kind of data.</summary>
    /// <param name="data">Generates the data, and shrinks it.</param>
    /// <param name="model">Data → the model.</param>
    /// <param name="starts">Generates starts. By default they are the model's own, moved at random.</param>
    public static Cases<TData, TParams, TStats> Create<TData, TParams, TStats>(
        Arbitrary<TData> data,
        Func<TData, Model<TParams, TStats>> model,
        Arbitrary<TParams>? starts = null
    )
    {
        ArgumentNullException.ThrowIfNull(data);
        ArgumentNullException.ThrowIfNull(model);
        return new(new(data, model, starts?.Generator));
    }

    /// <summary>Cases from independent rows, which brings shrinking and the laws on merging and row order.</summary>
    /// <param name="rows">Generates the rows; see <see cref="Generators.Rows"/>.</param>
    /// <param name="model">Rows → the model.</param>
    /// <param name="starts">Generates starts. By default they are the model's own, moved at random.</param>
    public static Cases<TRow[], TParams, TStats> FromRows<TRow, TParams, TStats>(
        Arbitrary<TRow[]> rows,
        Func<TRow[], Model<TParams, TStats>> model,
        Arbitrary<TParams>? starts = null
    )
    {
        ArgumentNullException.ThrowIfNull(rows);
        ArgumentNullException.ThrowIfNull(model);
        static IEnumerable<TRow[]> Fewer(TRow[] all)
        {
            for (var size = all.Length / 2; size > 0; size /= 2)
            for (var from = 0; from + size <= all.Length; from += size)
                yield return [.. all[..from], .. all[(from + size)..]];
        }

        return new(
            new(Arb.From(rows.Generator, Fewer), model, starts?.Generator)
            {
                Rows = (all => all.Length, (all, picks) => [.. picks.Select(i => all[i])]),
            }
        );
    }

    /// <summary>Cases on the data of one model, which is the least to write. Nothing is shrunk, so small data reads best.</summary>
    /// <param name="model">The model.</param>
    /// <param name="starts">Parameters near which the cases start. By default they are the model's own starts.</param>
    public static Cases<Unit, TParams, TStats> FromModel<TParams, TStats>(
        Model<TParams, TStats> model,
        params TParams[] starts
    )
    {
        ArgumentNullException.ThrowIfNull(model);
        TParams[] given = [.. starts];
        var started = given.Length == 0 ? model : model.WithStarts((index, _) => given[index % given.Length]);
        return Create(Gen.Constant(Unit.Default).ToArbitrary(), _ => started);
    }

    internal abstract Finding Try(Law law, long seed);
}

/// <summary>Cases to which more can be added. Keep them in a variable of type <see cref="Cases"/>.</summary>
public sealed class Cases<TData, TParams, TStats> : Cases
{
    private const int MostShrinks = 500;

    private static readonly string[] Frameworks = ["System.", "MathNet.", "EmFunctional.Real"];

    private readonly Recipe<TData, TParams, TStats> recipe;

    internal Cases(Recipe<TData, TParams, TStats> recipe) => this.recipe = recipe;

    /// <summary>Adds the model of weighted rows, for <see cref="Law.Weights"/>.</summary>
    public Cases<TData, TParams, TStats> WithWeights(Func<TData, double[], Model<TParams, TStats>> model) =>
        new(recipe with { Weighted = model });

    /// <summary>Adds a transformation of the data, such as a shift, a change of scale or none, with that of the parameters that goes with it.</summary>
    public Cases<TData, TParams, TStats> WithSymmetry(
        string name,
        Func<TData, TData> data,
        Func<TParams, TParams> parameters
    ) => new(recipe with { Symmetries = [.. recipe.Symmetries, (name, data, parameters)] });

    /// <summary>Checks this schedule, in place of the model's own cycle and random ones.</summary>
    public Cases<TData, TParams, TStats> WithSchedule(
        Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>> schedule
    ) => new(recipe with { Schedule = schedule });

    /// <summary>Skips laws that the model is not meant to obey.</summary>
    public Cases<TData, TParams, TStats> Without(params Law[] laws) =>
        new(recipe with { LeftOut = [.. recipe.LeftOut, .. laws] });

    internal override Finding Try(Law law, long seed)
    {
        if (recipe.LeftOut.Contains(law))
            return new Finding.Skipped("The cases leave it out.");
        var data = Generators.One(recipe.Data.Generator, new Seed(seed).Split(0));
        var finding = Try(law, data, seed);
        for (var (tries, shrunk) = (0, true); finding is Finding.Broken { Threw: false } && shrunk; )
        {
            shrunk = false;
            foreach (var smaller in recipe.Data.Shrinker(data).TakeWhile(_ => tries++ < MostShrinks))
            {
                // A user's model need not cope with data smaller than their generator makes.
                if (Try(law, smaller, seed) is not Finding.Broken { Threw: false } still)
                    continue;
                (data, finding, shrunk) = (smaller, still, true);
                break;
            }
        }
        return finding is Finding.Broken broken ? broken with { Data = data } : finding;
    }

    private Finding Try(Law law, TData data, long seed)
    {
        try
        {
            var own = new Case<TData, TParams, TStats>(recipe, data, seed);
            if (law == Law.Ascent && own.IsUncheckable)
                return new Finding.Unchecked(
                    "With neither a log-likelihood nor Q, no law can check the derivation. Add one."
                );
            return own.Lacks(law) is { } why
                ? new Finding.Skipped(why)
                : law switch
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
        catch (Exception fault)
            when (fault
                    is ArgumentException
                        or InvalidOperationException
                        or IndexOutOfRangeException
                        or ArithmeticException
            )
        {
            var where = fault
                .StackTrace?.Split('\n')
                .Select(line => line.Trim())
                .FirstOrDefault(line =>
                    !Frameworks.Any(name => line.StartsWith($"at {name}", StringComparison.Ordinal))
                );
            return new Finding.Broken(
                $"{fault.GetType().Name}: {fault.Message}",
                null,
                $"The model's code threw, {where}"
            )
            {
                Threw = true,
            };
        }
    }
}

/// <summary>All that a user has said about their cases.</summary>
internal sealed record Recipe<TData, TParams, TStats>(
    Arbitrary<TData> Data,
    Func<TData, Model<TParams, TStats>> Model,
    Gen<TParams>? Starts
)
{
    /// <summary>For data made of independent rows: how many there are, and the data of some.</summary>
    public (Func<TData, int> Count, Func<TData, IEnumerable<int>, TData> Pick)? Rows { get; init; }

    public Law[] LeftOut { get; init; } = [];

    public Func<TData, double[], Model<TParams, TStats>>? Weighted { get; init; }

    public (string Name, Func<TData, TData> Data, Func<TParams, TParams> Parameters)[] Symmetries { get; init; } = [];

    public Func<Steps<TParams, TStats>, EmSchedule<TParams, TStats>>? Schedule { get; init; }
}
