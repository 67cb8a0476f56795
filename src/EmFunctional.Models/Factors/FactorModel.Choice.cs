namespace EmFunctional.Models;

// The choice of the number of factors.
public sealed partial class FactorModel
{
    /// <summary>A search that is given no numbers goes no further than this.</summary>
    private const int DefaultMostDimensions = 20;

    /// <summary>It also ends when so many numbers in a row have done worse than the best.</summary>
    private const int Patience = 2;

    int ISized<FactorParameters>.Size => Dimensions;

    /// <summary>Fits each number of factors and ranks them. One that converged beats any other.</summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="dimensions">
    /// The numbers to try. Those that the columns cannot determine are left out. By default factors are added until
    /// two in a row do no better, up to 20.
    /// </param>
    /// <param name="isotropic">Whether the columns share one uniqueness, as in probabilistic PCA.</param>
    /// <param name="anchors">As in <see cref="Create"/>. A list of columns suits only one number of factors.</param>
    /// <param name="criterion">What to minimise. With no memberships to be unsure of, ICL is the same as BIC.</param>
    /// <param name="search">Any other settings of the search, whose criterion is then the one used.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<Candidate<FactorModel, FactorParameters>>> Choose(
        Dataset data,
        IEnumerable<int>? dimensions = null,
        bool isotropic = false,
        IReadOnlyList<string>? anchors = null,
        Criterion criterion = Criterion.Bic,
        Search<FactorModel, FactorParameters, Moments>? search = null
    )
    {
        if (!Prepared(data).TryGet(out var prepared, out var fault))
            return fault;

        search = (search ?? new(criterion)) with { Patience = dimensions is null ? Patience : null };
        var most = Math.Clamp(MostDimensions(data.ColumnCount, isotropic), 1, DefaultMostDimensions);
        return search.Among(
            from size in dimensions ?? Enumerable.Range(1, most)
            select OfSize(prepared.Rows, prepared.Table, size, isotropic, anchors, search.Threads)
        );
    }

    double? ISized<FactorParameters>.IclPenalty(FactorParameters parameters) => 0;
}
