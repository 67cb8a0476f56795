using FsCheck;
using FsCheck.Fluent;

namespace EmFunctional;

/// <summary>
/// A generator of small problems and starts for one model. In the function that builds the model, <c>OrThrow()</c>
/// discards a case.
/// </summary>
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

        var recipe = new Recipe<TData, TParams, TStats>(data, model, starts?.Generator);
        return new(recipe);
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

        var shrinkingRows = Arb.From(rows.Generator, WithFewerRows);
        var recipe = new Recipe<TRow[], TParams, TStats>(shrinkingRows, model, starts?.Generator)
        {
            Rows = new(Count: all => all.Length, Pick: (all, indices) => [.. indices.Select(i => all[i])]),
        };
        return new(recipe);
    }

    /// <summary>
    /// Cases on the data of one model, which is the least to write. Nothing is shrunk, so small data reads best.
    /// </summary>
    /// <param name="model">The model.</param>
    /// <param name="starts">Parameters near which the cases start. By default they are the model's own starts.</param>
    public static Cases<Unit, TParams, TStats> FromModel<TParams, TStats>(
        Model<TParams, TStats> model,
        params TParams[] starts
    )
    {
        ArgumentNullException.ThrowIfNull(model);

        var noData = Gen.Constant(Unit.Default).ToArbitrary();
        var recipe = new Recipe<Unit, TParams, TStats>(noData, _ => model, Starts: null) { GivenStarts = [.. starts] };
        return new(recipe);
    }

    /// <summary>The case that a seed makes, ready for the laws.</summary>
    internal abstract ITrial Begin(long seed, CancellationToken cancellation);

    /// <summary>The rows without each half in turn, then without each quarter, and so on down to single rows.</summary>
    private static IEnumerable<TRow[]> WithFewerRows<TRow>(TRow[] rows)
    {
        for (var dropped = rows.Length / 2; dropped > 0; dropped /= 2)
        {
            for (var first = 0; first + dropped <= rows.Length; first += dropped)
                yield return [.. rows[..first], .. rows[(first + dropped)..]];
        }
    }
}
