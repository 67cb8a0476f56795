namespace EmFunctional.Models;

/// <summary>
/// The conditional steps for covariances that are partly shared (Celeux and Govaert 1995). Component k has the weight
/// nₖ and the scatter Wₖ. Along its axis j it has the variance vₖⱼ and the sum of squares wₖⱼ = (Dₖᵀ Wₖ Dₖ)ⱼⱼ. Each
/// step lowers
/// <code>
/// −2Q = Σₖ Σⱼ (nₖ log vₖⱼ + wₖⱼ / vₖⱼ)
/// </code>
/// by changing one part of the ellipsoids in place.
/// </summary>
/// <param name="ellipsoids">The covariances so far.</param>
/// <param name="counts">nₖ.</param>
/// <param name="scatters">Wₖ.</param>
internal sealed class CovarianceSteps(Ellipsoids ellipsoids, double[] counts, RealMatrix[] scatters)
{
    private readonly CovarianceForm form = ellipsoids.Form;
    private readonly int d = ellipsoids.Dimension;
    private readonly double[][] v = ellipsoids.Variances;

    /// <summary>Dₖᵀ Wₖ Dₖ, which turns with the axes.</summary>
    private double[][] turned = InAxes(ellipsoids, scatters);

    private int Count => counts.Length;

    /// <summary>
    /// The best volumes. Each is multiplied by Σⱼ (wₖⱼ / vₖⱼ) / (nₖ d), where a common volume has both of those summed
    /// over the components.
    /// </summary>
    public void UpdateVolumes()
    {
        var distances = new double[Count];
        for (var k = 0; k < Count; k++)
        {
            for (var j = 0; j < d; j++)
                distances[k] += Squares(k, j) / v[k][j];
        }

        var commonFactor = distances.Sum() / (counts.Sum() * d);
        for (var k = 0; k < Count; k++)
        {
            var factor = form.Volume == Sharing.Equal ? commonFactor : distances[k] / (counts[k] * d);
            for (var j = 0; j < d; j++)
                v[k][j] *= factor;
        }
    }

    /// <summary>The best shapes. A component's own is proportional to wₖⱼ, and a common one to Σₖ wₖⱼ / λₖ.</summary>
    public void UpdateShapes()
    {
        var volumes = Volumes();
        var common = new double[d];
        for (var k = 0; k < Count; k++)
        {
            for (var j = 0; j < d; j++)
                common[j] += Squares(k, j) / volumes[k];
        }

        for (var k = 0; k < Count; k++)
        {
            var shape = form.Shape == Sharing.Equal ? common : Squares(k);
            var factor = volumes[k] / Formulas.GeometricMean(shape);
            for (var j = 0; j < d; j++)
                v[k][j] = factor * shape[j];
        }
    }

    /// <summary>
    /// The best orientations, which are the eigenvectors of Wₖ; or for proportional covariances, of Σₖ Wₖ / λₖ. Common
    /// axes under different shapes have no closed form, and are only improved.
    /// </summary>
    public void UpdateOrientations()
    {
        if (form.Orientation == Sharing.Variable)
        {
            for (var k = 0; k < Count; k++)
                TurnToEigenvectors(turned[k], k);
        }
        else if (form.Orientation == Sharing.Equal && form.Shape == Sharing.Equal)
        {
            var volumes = Volumes();
            var pooled = scatters.Select((scatter, k) => scatter / volumes[k]).Aggregate((a, b) => a + b);
            TurnToEigenvectors(Ellipsoids.InAxes(pooled, ellipsoids.Axes[0]), k: 0);
            turned = InAxes(ellipsoids, scatters);
        }
        else if (form.Orientation == Sharing.Equal)
        {
            TurnEachPairOfCommonAxes();
        }
    }

    /// <summary>Better volumes and shapes together, among those with no variance below a floor.</summary>
    public void UpdateVariancesAbove(double floor)
    {
        double[][] squares = [.. Enumerable.Range(0, Count).Select(k => Squares(k))];
        new FlooredVariances(v, squares, counts, floor).Update(form);
    }

    private static double[][] InAxes(Ellipsoids ellipsoids, RealMatrix[] scatters)
    {
        double[] Turn(RealMatrix scatter, int k) =>
            ellipsoids.Form.IsDiagonal ? scatter.AsSpan().ToArray() : Ellipsoids.InAxes(scatter, ellipsoids.Axes[k]);
        return [.. scatters.Select(Turn)];
    }

    /// <summary>wₖⱼ. Rounding can leave one that is really zero below it.</summary>
    private double Squares(int k, int j) => Math.Max(turned[k][j * d + j], 0);

    private double[] Squares(int k) => [.. Enumerable.Range(0, d).Select(j => Squares(k, j))];

    private double[] Volumes() => [.. Enumerable.Range(0, Count).Select(ellipsoids.Volume)];

    /// <summary>The eigenvector of the largest eigenvalue goes to the largest variance, and so on down.</summary>
    private void TurnToEigenvectors(double[] matrix, int k)
    {
        var axes = ellipsoids.Axes[k];
        Jacobi.Diagonalize(matrix, axes, d);

        var places = Ellipsoids.FallingOrder(v[k]);
        for (var rank = 0; rank < d; rank++)
        {
            var largest = places[rank];
            foreach (var other in places.AsSpan(rank))
                largest = matrix[other * d + other] > matrix[largest * d + largest] ? other : largest;
            if (largest == places[rank])
                continue;

            var exchange = PlaneRotation.Exchanging(places[rank], largest);
            exchange.TurnRows(axes, d);
            exchange.TurnSymmetric(matrix, d);
        }
    }

    /// <summary>One sweep over the planes of two axes, as for common principal components.</summary>
    private void TurnEachPairOfCommonAxes()
    {
        for (var i = 0; i < d; i++)
        {
            for (var j = i + 1; j < d; j++)
            {
                var rotation = PlaneRotation.By(BestAngle(i, j), i, j);
                rotation.TurnRows(ellipsoids.Axes[0], d);
                foreach (var matrix in turned)
                    rotation.TurnSymmetric(matrix, d);
            }
        }
    }

    /// <summary>
    /// With B = Dᵀ Wₖ D and g = 1/vₖⱼ − 1/vₖᵢ, a turn by θ makes 2Q a constant plus
    /// <code>
    /// cos 2θ · Σₖ g (Bᵢᵢ − Bⱼⱼ) / 2  +  sin 2θ · Σₖ g Bᵢⱼ
    /// </code>
    /// </summary>
    private double BestAngle(int i, int j)
    {
        var ofCosine = 0.0;
        var ofSine = 0.0;
        for (var k = 0; k < Count; k++)
        {
            var g = Ellipsoids.AreTied(v[k][i], v[k][j]) ? 0 : 1 / v[k][j] - 1 / v[k][i];
            ofCosine += g * (turned[k][i * d + i] - turned[k][j * d + j]) / 2;
            ofSine += g * turned[k][i * d + j];
        }
        return Math.Atan2(ofSine, ofCosine) / 2;
    }
}
