namespace EmFunctional.Models;

// The choice of the number of factors.
public sealed partial class FactorModel
{
    /// <summary>A search that is given no numbers goes no further than this.</summary>
    private const int DefaultMostDimensions = 20;

    /// <summary>It also ends when so many numbers in a row have done worse than the best.</summary>
    private const int Patience = 2;

    double ISized<FactorParameters>.Observations => SampleSize;

    /// <summary>Fits each number of factors and ranks them. One that converged beats any other.</summary>
    /// <param name="data">The rows, with NaN for a missing value.</param>
    /// <param name="dimensions">
    /// The numbers to try. Those that the columns cannot determine are left out. By default factors are added until
    /// two in a row do no better, up to 20.
    /// </param>
    /// <param name="isotropic">Whether the columns share one uniqueness, as in probabilistic PCA.</param>
    /// <param name="anchors">As in <see cref="Create"/>. A list of columns suits only one number of factors.</param>
    /// <param name="criterion">What to minimise. With no memberships to be unsure of, ICL is the same as BIC.</param>
    /// <param name="constrain">Gives each model a prior or holds. The criteria do not count what is held.</param>
    /// <param name="fit">
    /// How to fit the result, given a rule to add to its own. The rule ends a fit which after 200 iterations still
    /// trails the best so far by 10. A cancelled fit ends the search.
    /// </param>
    /// <param name="threads">The most threads to use; 0 means every core.</param>
    /// <returns>The candidates, best first; or if none could be fitted, why the first could not.</returns>
    public static Either<EmError, ValueList<SizeCandidate<FactorModel, FactorParameters>>> Choose(
        Dataset data,
        IEnumerable<int>? dimensions = null,
        bool isotropic = false,
        IReadOnlyList<string>? anchors = null,
        Criterion criterion = Criterion.Bic,
        Func<FactorModel, Model<FactorParameters, Moments>>? constrain = null,
        Func<Model<FactorParameters, Moments>, Stop, Either<EmError, Fit<FactorParameters>>>? fit = null,
        int threads = 0
    )
    {
        if (!Prepared(data).TryGet(out var prepared, out var fault))
            return fault;

        var most = Math.Clamp(MostDimensions(data.ColumnCount, isotropic), 1, DefaultMostDimensions);
        var choice = new SizeChoice<FactorModel, FactorParameters, Moments>(
            size => OfSize(prepared.Rows, prepared.Table, size, isotropic, anchors, threads),
            criterion,
            constrain,
            fit
        )
        {
            Patience = dimensions is null ? Patience : null,
        };
        return choice.Among(dimensions ?? Enumerable.Range(1, most), nameof(dimensions));
    }

    double ISized<FactorParameters>.IclPenalty(FactorParameters parameters) => 0;
}
