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
    ) =>
        Prepared(data)
            .Bind(own =>
                Among(search ?? new(criterion), dimensions, MostDimensions(data.ColumnCount, isotropic), size =>
                    OfSize(own.Rows, own.Table, size, isotropic, anchors, search?.Threads ?? 0)
                )
            );

    /// <summary>The same for a matrix, as in <see cref="FromMatrix"/>.</summary>
    public static Either<EmError, ValueList<Candidate<FactorModel, FactorParameters>>> ChooseFromMatrix(
        RealMatrix matrix,
        int rows,
        IEnumerable<int>? dimensions = null,
        IReadOnlyList<string>? names = null,
        bool isotropic = false,
        IReadOnlyList<string>? anchors = null,
        Search<FactorModel, FactorParameters, Moments>? search = null
    ) =>
        Among(search ?? new(), dimensions, MostDimensions(matrix.RowCount, isotropic), size =>
            FromMatrix(matrix, rows, size, names, isotropic, anchors)
        );

    /// <summary>The same for factor models whose rows are kept in some other way, as in shards.</summary>
    /// <param name="search">The settings.</param>
    /// <param name="dimensions">The numbers to try, or null to add factors while that helps.</param>
    /// <param name="most">The <see cref="MostDimensions"/> of the columns.</param>
    /// <param name="ofSize">A number of factors → its model.</param>
    public static Either<EmError, ValueList<Candidate<TModel, FactorParameters>>> Among<TModel>(
        Search<TModel, FactorParameters, Moments> search,
        IEnumerable<int>? dimensions,
        int most,
        Func<int, Either<EmError, TModel>> ofSize
    )
        where TModel : Model<FactorParameters, Moments>, ISized<FactorParameters>
    {
        var sizes = dimensions ?? Enumerable.Range(1, Math.Clamp(most, 1, DefaultMostDimensions));
        return (search with { Patience = dimensions is null ? Patience : null }).Among(sizes.Select(ofSize));
    }

    double? ISized<FactorParameters>.IclPenalty(FactorParameters parameters) => 0;
}
