using MathNet.Numerics.LinearAlgebra;
using static MathNet.Numerics.SpecialFunctions;

namespace EmFunctional.Tests;

/// <summary>
/// Each kernel against a plain version that reads like its formula. CI repeats these with AVX-512 off, and with all
/// intrinsics off.
/// </summary>
[Trait("Category", "Kernel")]
public class KernelTests
{
    /// <summary>Numbers of rows on both sides of the padding's 16 and the block's 128, and of several blocks.</summary>
    private static readonly int[] Lengths = [1, 3, 15, 16, 17, 127, 128, 129, 515];

    public static TheoryData<int, int> WidthsAndDimensions
    {
        get
        {
            var all = new TheoryData<int, int>();
            foreach (var bits in new[] { 128, 256, 512 })
            {
                foreach (var d in new[] { 1, 2, 4, 5, 8, 13 })
                    all.Add(bits, d);
            }
            return all;
        }
    }

    [Theory]
    [MemberData(nameof(WidthsAndDimensions))]
    public void The_normal_mixture_pass(int bits, int d)
    {
        foreach (var n in Lengths)
        {
            var rows = Gaussian(n, d, n);
            double[] weights = [.. Enumerable.Range(0, n).Select(i => 0.5 + i % 3)];

            CheckMixturePass(rows, weights: null, diagonal: false, Kernel.Of(bits));
            CheckMixturePass(rows, weights, diagonal: n % 2 == 0, Kernel.Of(bits));
        }
    }

    [Fact]
    public void The_normal_mixture_pass_with_missing_values() =>
        CheckMixturePass(RowsWithHoles(300, 4, 0.3), weights: null, diagonal: false, Kernel.Best);

    [Theory]
    [MemberData(nameof(WidthsAndDimensions))]
    public void The_t_pass(int bits, int d)
    {
        foreach (var n in Lengths)
            CheckStudentPass(n, d, outlierFactor: 1, Kernel.Of(bits));

        CheckStudentPass(300, d, outlierFactor: 1e60, Kernel.Of(bits));
    }

    [Theory]
    [InlineData(40, 2, 0.5)]
    [InlineData(2000, 3, 0.3)]
    [InlineData(300, 7, 0.4)]
    [InlineData(3000, 12, 0.1)]
    public void The_pattern_pass(int n, int d, double rate)
    {
        var rows = RowsWithHoles(n, d, rate);
        var weights = rows.Select((_, i) => 1.0 + i % 2).ToArray();
        var normal = RandomNormal(d, 1, diagonal: false);
        var model = MultivariateNormal.Create(Dataset.FromRows(rows).WithWeights(weights)).OrThrow();

        var fast = model.Estep(normal).OrThrow();
        var (mean, covariance) = normal.Given(rows[1]);

        var plain = rows.Select(row => Condition(normal, row)).ToArray();
        var logLikelihood = plain.Select((row, i) => weights[i] * row.LogDensity).Sum();
        var moments = PlainMoments(plain.Select((row, i) => (weights[i], row.Mean, row.Covariance)));

        Near(logLikelihood, fast.LogLikelihood, 1e-11 * n * d);
        Near(moments, fast.Statistics, 1e-11 * n * d);
        Near([.. plain[1].Mean, .. plain[1].Covariance.AsSpan()], [.. mean, .. covariance.AsSpan()], 1e-11);
    }

    [Fact]
    public void The_exponential_is_good_to_two_ulps()
    {
        static double FastExp<T>(double x)
            where T : struct, ILanes<T> => Lanes.Exp(T.Of(x)).Sum() / T.Count;

        foreach (var x in Enumerable.Range(0, 20_000).Select(i => -i * 0.024999))
        {
            double[] atEachWidth = [FastExp<Lanes128>(x), FastExp<Lanes256>(x), FastExp<Lanes512>(x)];
            Assert.All(atEachWidth, fast => Near(1, fast / Exp(x), 5e-16));
        }
    }

    [Theory]
    [InlineData(1, 1)]
    [InlineData(8, 8)]
    [InlineData(9, 7)]
    [InlineData(16, 10)]
    public void The_projector(int size, int angles)
    {
        var matrix = JosephMatrix(size, angles);
        var projector = LinearOperator.ParallelBeam(size, angles);
        RealVector image = Gaussian(1, size * size, 1)[0];
        RealVector counts = Gaussian(1, size * angles, 2)[0];

        Near(matrix * image, projector.Project(image), 1e-12);
        Near(matrix.Transpose() * counts, projector.BackProject(counts), 1e-12);
    }

    [Fact]
    public void Every_pass_has_the_same_bits_on_any_number_of_threads()
    {
        Dataset rows = Gaussian(40_000, 3, 1);
        Dataset withHoles = RowsWithHoles(20_000, 12, 0.2);
        var firstColumn = rows.Column(0).ToArray();
        var longColumn = Gaussian(250_000, 1, 2).Select(row => row[0]).ToArray();

        var counts = longColumn.Select(x => Floor(x * x)).ToArray();
        Dataset[] sequences = [.. firstColumn.Chunk(999).Select(steps => (Dataset)steps)];
        int[] groups = [.. Enumerable.Range(0, 40_000).Select(i => i / 4)];
        var intervals = Dataset.FromColumns(firstColumn.Select(Floor), firstColumn.Select(Ceiling));
        var sinogram = RealVector.Generate(128 * 200, bin => bin % 7);

        SameBits(threads => Mixture.Create(rows, Family.Normal(), 3, threads).OrThrow());
        SameBits(threads => Mixture.Create(counts, Family.Poisson(), 2, threads).OrThrow());
        SameBits(threads => MultivariateStudent.Create(longColumn, 5, threads).OrThrow());
        SameBits(threads => MultivariateNormal.Create(withHoles, threads).OrThrow());
        SameBits(threads => HiddenMarkov.Create(sequences, Family.Normal(), 2, threads).OrThrow());
        SameBits(threads => LinearMixed.Create(firstColumn, null, null, groups, threads).OrThrow());
        SameBits(threads => CensoredRegression.Create(intervals, threads: threads).OrThrow());
        SameBits(threads => Tomography.Create(LinearOperator.ParallelBeam(128, 200, threads), sinogram).OrThrow());
    }

    /// <summary>The E-step at the first start is the same on one thread and on three.</summary>
    private static void SameBits<T, TStats>(Func<int, Model<T, TStats>> create)
    {
        Expectation<TStats> FirstEstep(int threads) =>
            create(threads).Estep(create(threads).Start().OrThrow()).OrThrow();

        Assert.Equal(FirstEstep(threads: 1), FirstEstep(threads: 3));
    }

    private static void CheckMixturePass(double[][] rows, double[] weights, bool diagonal, Kernel kernel)
    {
        var d = rows[0].Length;
        var mixture = new MixtureParameters<NormalParameters>(
            [0.2, 0.3, 0.5],
            [RandomNormal(d, 1, diagonal), RandomNormal(d, 2, diagonal), RandomNormal(d, 3, diagonal)]
        );
        var family = new NormalFamily(diagonal ? CovarianceStructure.Diagonal : CovarianceStructure.Full)
        {
            Kernel = kernel,
        };
        var table = weights is null ? rows : Dataset.FromRows(rows).Reweighted(weights);

        var bound = LatentRows<NormalParameters>.Of(new(family, 3, ComponentNoun.Component), table).OrThrow();

        var fast = new MixturePass { Kernel = kernel }.Run([bound], bound, mixture);

        // given[i][k] is row i under component k.
        var given = rows.Select(row => mixture.Components.Select(normal => Condition(normal, row)).ToArray()).ToArray();
        double Joint(int i, int k) => mixture.Weights[k] * Exp(given[i][k].LogDensity);
        var densities = RealVector.Generate(rows.Length, i => Enumerable.Range(0, 3).Sum(k => Joint(i, k)));
        double Weight(int i) => weights?[i] ?? 1;
        double Share(int i, int k) => Weight(i) * Joint(i, k) / densities[i];

        Near(densities.Select((density, i) => Weight(i) * Log(density)).Sum(), fast.LogLikelihood, 1e-9);
        for (var k = 0; k < 3; k++)
        {
            var plain = PlainMoments(given.Select((row, i) => (Share(i, k), row[k].Mean, row[k].Covariance)));
            var wanted = diagonal ? new(plain.Weight, plain.Mean, DiagonalOf(plain.Scatter)) : plain;

            Near(wanted, fast.Statistics.Components.As<ValueList<Moments>>()[k], 1e-9);
            Near(plain.Weight, fast.Statistics.Counts[k], 1e-10);
        }
    }

    /// <summary>Every seventh row is multiplied by <paramref name="outlierFactor"/>.</summary>
    private static void CheckStudentPass(int n, int d, double outlierFactor, Kernel kernel)
    {
        const double Nu = 3;
        var (location, scale) = RandomNormal(d, 1, diagonal: false);
        var rows = Gaussian(n, d, n).Select((row, i) => (i % 7 == 6 ? outlierFactor : 1) * (RealVector)row).ToArray();

        var fast = StudentPass.Run(Dataset.FromRows(rows), n, new(location, scale, Nu), kernel, 1);

        var distances = rows.Select(row => scale.Mahalanobis(row - location)).ToArray();
        var constant = GammaLn((Nu + d) / 2) - GammaLn(Nu / 2) - d / 2.0 * Log(Nu * PI) - scale.LogDeterminant / 2;
        var logLikelihood = distances.Sum(delta => constant - (Nu + d) / 2 * Log(1 + delta / Nu));
        var moments = PlainMoments(rows.Select((row, i) => ((Nu + d) / (Nu + distances[i]), row, 0 * scale.Matrix)));

        Near(logLikelihood, fast.LogLikelihood, 1e-9);
        Near(moments, fast.Statistics.Weighted, 1e-9);
    }

    /// <summary>The moments of weighted rows that each have a conditional mean and covariance, in two passes.</summary>
    private static Moments PlainMoments(IEnumerable<(double Weight, RealVector Mean, RealMatrix Covariance)> given)
    {
        var rows = given.ToArray();
        var total = rows.Sum(row => row.Weight);
        var mean = rows.Select(row => row.Weight * row.Mean).Aggregate((a, b) => a + b) / total;

        RealMatrix Square(RealVector x) => RealMatrix.Outer(x - mean, x - mean);
        var scatter = rows.Select(row => row.Weight * (Square(row.Mean) + row.Covariance)).Aggregate((a, b) => a + b);

        return new(total, mean, scatter);
    }

    /// <summary>The textbook conditional normal, through the observed block of the covariance.</summary>
    private static (double LogDensity, RealVector Mean, RealMatrix Covariance) Condition(
        NormalParameters normal,
        double[] row
    )
    {
        var (mu, sigma) = normal;
        var seen = Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j])).ToArray();
        var block = RealMatrix.Generate(seen.Length, seen.Length, (a, b) => sigma[seen[a], seen[b]]).ToMathNet();
        var across = RealMatrix.Generate(row.Length, seen.Length, (i, b) => sigma[i, seen[b]]).ToMathNet();
        var residual = RealVector.Generate(seen.Length, a => row[seen[a]] - mu[seen[a]]).ToMathNet();

        var distance = residual * block.Solve(residual);
        var logDensity = -0.5 * (seen.Length * Log(2 * PI) + Log(block.Determinant()) + distance);
        var mean = mu + across * block.Solve(residual);
        var covariance = sigma.Matrix - across * block.Solve(across.Transpose());
        return (logDensity, mean, covariance);
    }

    /// <summary>Joseph's weights, written out: a triangle of half-width max(|cos|, |sin|) and unit area.</summary>
    private static RealMatrix JosephMatrix(int size, int angles)
    {
        var centre = size / 2;

        double Weight(int bin, int pixel)
        {
            var x = pixel % size - centre;
            var y = pixel / size - centre;
            if (x * x + y * y > centre * centre)
                return 0;

            var (sin, cos) = SinCos(PI * (bin % angles) / angles);
            var halfWidth = Max(Abs(cos), Abs(sin));
            var distanceFromRay = Abs(bin / angles - centre - (x * cos - y * sin));
            return Max(0, 1 - distanceFromRay / halfWidth) / halfWidth;
        }

        return RealMatrix.Generate(size * angles, size * size, Weight);
    }

    private static NormalParameters RandomNormal(int d, int seed, bool diagonal)
    {
        RealMatrix root = Matrix<double>.Build.DenseOfRowArrays(Gaussian(d, d + 3, seed));
        var full = root * root.Transpose() / d;

        var mean = Gaussian(1, d, seed + 50)[0];
        return new(mean, Covariance.FromMatrix(diagonal ? DiagonalOf(full) : full).OrThrow());
    }

    private static RealMatrix DiagonalOf(RealMatrix matrix) =>
        RealMatrix.FromDiagonal(RealVector.Generate(matrix.RowCount, j => matrix[j, j]));

    /// <summary>Normal rows whose values are missing at the given rate, but for one that each row keeps.</summary>
    private static double[][] RowsWithHoles(int n, int d, double rate)
    {
        var random = new Seed(n).CreateRandom();
        double[] WithHoles(double[] row, int i) =>
            [.. row.Select((x, j) => j != i % d && random.NextDouble() < rate ? NaN : x)];

        return [.. Gaussian(n, d, 4).Select(WithHoles)];
    }
}
