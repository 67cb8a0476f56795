namespace EmFunctional.Models;

/// <summary>
/// Starts for <see cref="FactorModel"/>: some uniquenesses, and the loadings that are best for them. /// </summary>
internal sealed class FactorStarts
{
    /// <summary>A random start gives each column a uniqueness of at least this share of its variance.</summary>
    private const double SmallestShare = 0.02;

    /// <summary>A factor with no loadings is a saddle, so each gets at least this ratio of signal to noise.</summary>
    private const double WeakestSignal = 0.01;

    private readonly RealVector means;
    private readonly int dimensions;
    private readonly bool isotropic;
    private readonly RealVector variances;
    private readonly RealMatrix covariance;
    private readonly Lazy<ValueList<int>> anchors;

    public FactorStarts(RealVector means, RealMatrix covariance, FactorForm form)
    {
        this.means = means;
        this.covariance = covariance;
        dimensions = form.Dimensions;
        isotropic = form.Isotropic;
        anchors = new(() => form.Anchors ?? ChooseAnchors());
        variances = covariance.Diagonal();
    }

    /// <summary>The starts of a table, whose missing values are taken at their column's mean.</summary>
    public static FactorStarts Of(Dataset data, PatternTable table, FactorForm form)
    {
        var (means, variances) = data.Summary();
        double Entry(int i, int j) =>
            i == j ? variances[i] : table.Known[(i + 1) * table.Size + j + 1] / table.Known[0];
        return new(means, RealMatrix.Generate(data.ColumnCount, data.ColumnCount, Entry), form);
    }

    /// <summary>The first takes half of each variance as unique. The others draw the shares.</summary>
    public FactorParameters Start(int index, Seed seed)
    {
        var random = seed.CreateRandom();
        double Share() => index == 0 ? 0.5 : SmallestShare + (1 - SmallestShare) * Math.Pow(random.NextDouble(), 2);

        var uniquenesses = isotropic
            ? Isotropic(2 * Share())
            : RealVector.Generate(variances.Count, j => Share() * variances[j]);
        var loadings = FactorRotation.ToAnchors(BestLoadings(uniquenesses), anchors.Value);
        return new(means, loadings, uniquenesses) { Anchors = anchors.Value };
    }

    private static (double[] Values, RealMatrix Vectors) EigenLargestFirst(RealMatrix matrix)
    {
        var (values, vectors) = matrix.SymmetricEigen();
        var d = values.Count;
        return ([.. values.Reverse()], RealMatrix.Generate(d, d, (i, j) => vectors[i, d - 1 - j]));
    }

    /// <summary>
    /// A multiple of the mean of the eigenvalues that are left over. For complete rows, that mean is the maximum
    /// (Tipping and Bishop 1999).
    /// </summary>
    private RealVector Isotropic(double multiple)
    {
        var eigenvalues = EigenLargestFirst(covariance).Values;
        var leftOver = Math.Max(eigenvalues.Skip(dimensions).Average(), Formulas.Epsilon * eigenvalues[0]);
        return RealVector.Generate(variances.Count, _ => multiple * leftOver);
    }

    /// <summary>Λ = Ψ^½ U (Θ − I)^½, for the leading eigenvectors U and eigenvalues Θ of Ψ^−½ S Ψ^−½.</summary>
    private RealMatrix BestLoadings(RealVector uniquenesses)
    {
        var d = uniquenesses.Count;
        var roots = RealVector.Generate(d, j => Math.Sqrt(uniquenesses[j]));
        var (theta, u) = EigenLargestFirst(RealMatrix.Generate(d, d, (i, j) => covariance[i, j] / roots[i] / roots[j]));

        double Loading(int j, int a) => roots[j] * u[j, a] * Math.Sqrt(Math.Max(theta[a] - 1, WeakestSignal));
        return RealMatrix.Generate(d, dimensions, Loading);
    }

    private ValueList<int> ChooseAnchors()
    {
        var loadings = BestLoadings(isotropic ? Isotropic(1) : variances / 2);
        double Standardised(int j, int a) => loadings[j, a] / Math.Sqrt(variances[j]);
        return FactorRotation.ChooseAnchors(RealMatrix.Generate(variances.Count, dimensions, Standardised));
    }
}
