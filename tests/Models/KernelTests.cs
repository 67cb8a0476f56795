namespace EmFunctional.Tests;

/// <summary>Each kernel against a plain version that reads like its formula. CI repeats these with AVX-512 off, and with all intrinsics off.</summary>
[Trait("Category", "Kernel")]
public class KernelTests
{
    private static readonly int[] Lengths = [1, 3, 15, 16, 17, 127, 128, 129, 515];

    public static TheoryData<int, int> WidthsAndDimensions
    {
        get
        {
            var all = new TheoryData<int, int>();
            foreach (var bits in new[] { 128, 256, 512 })
            foreach (var d in new[] { 1, 2, 4, 5, 8, 13 })
                all.Add(bits, d);
            return all;
        }
    }

    private static NormalParameters Component(int d, int seed, bool diagonal)
    {
        RealMatrix root = MathNet.Numerics.LinearAlgebra.Matrix<double>.Build.DenseOfRowArrays(
            Gaussian(d, d + 3, seed)
        );
        var full = root * root.Transpose() / d;
        return new(
            Gaussian(1, d, seed + 50)[0],
            Covariance
                .FromMatrix(diagonal ? RealMatrix.FromDiagonal(RealVector.Generate(d, j => full[j, j])) : full)
                .OrThrow()
        );
    }

    private static Moments Sum(IEnumerable<(double Weight, RealVector Mean, RealMatrix Covariance)> given)
    {
        var rows = given.ToArray();
        var total = rows.Sum(row => row.Weight);
        var mean = rows.Select(row => row.Weight * row.Mean).Aggregate((a, b) => a + b) / total;
        return new(
            total,
            mean,
            rows.Select(row => row.Weight * (RealMatrix.Outer(row.Mean - mean, row.Mean - mean) + row.Covariance))
                .Aggregate((a, b) => a + b)
        );
    }

    /// <summary>The textbook conditional normal, through the observed block of the covariance.</summary>
    private static (double LogDensity, RealVector Mean, RealMatrix Covariance) Given(NormalParameters p, double[] row)
    {
        var seen = Enumerable.Range(0, row.Length).Where(j => !double.IsNaN(row[j])).ToArray();
        var block = RealMatrix.Generate(seen.Length, seen.Length, (a, b) => p.Covariance[seen[a], seen[b]]).ToMathNet();
        var across = RealMatrix.Generate(row.Length, seen.Length, (i, b) => p.Covariance[i, seen[b]]).ToMathNet();
        var residual = RealVector.Generate(seen.Length, a => row[seen[a]] - p.Mean[seen[a]]).ToMathNet();
        return (
            -0.5 * (seen.Length * Log(2 * PI) + Log(block.Determinant()) + residual * block.Solve(residual)),
            p.Mean + across * block.Solve(residual),
            p.Covariance.Matrix - across * block.Solve(across.Transpose())
        );
    }

    private static void CheckMixture(double[][] rows, double[] weights, bool diagonal, Kernel kernel)
    {
        var d = rows[0].Length;
        var p = new MixtureParameters<NormalParameters>(
            [0.2, 0.3, 0.5],
            [Component(d, 1, diagonal), Component(d, 2, diagonal), Component(d, 3, diagonal)]
        );
        var family = new NormalFamily(diagonal ? CovarianceStructure.Diagonal : CovarianceStructure.Full, kernel);
        var fast = (new MixturePass<NormalParameters>(family, 1) { Kernel = kernel }).Run(
            [weights is null ? rows : Dataset.FromRows(rows).WithWeights(weights)],
            p
        );

        var parts = rows.Select(row => p.Components.Select(component => Given(component, row)).ToArray()).ToArray();
        var densities = parts
            .Select(row => row.Select((part, k) => p.Weights[k] * Exp(part.LogDensity)).Sum())
            .ToArray();
        Near(densities.Select((density, i) => (weights?[i] ?? 1) * Log(density)).Sum(), fast.LogLikelihood, 1e-9);
        for (var k = 0; k < 3; k++)
        {
            var plain = Sum(
                parts.Select(
                    (row, i) =>
                        (
                            (weights?[i] ?? 1) * p.Weights[k] * Exp(row[k].LogDensity) / densities[i],
                            row[k].Mean,
                            row[k].Covariance
                        )
                )
            );
            var wanted = diagonal
                ? new(plain.Weight, plain.Mean, RealMatrix.Generate(d, d, (i, j) => i == j ? plain.Scatter[i, j] : 0))
                : plain;
            Near(wanted, fast.Statistics.Components[k], 1e-9);
            Near(plain.Weight, fast.Statistics.Counts[k], 1e-10);
        }
    }

    private static double[][] Holed(int rows, int d, double rate)
    {
        var random = new Seed(rows).CreateRandom();
        return
        [
            .. Gaussian(rows, d, 4)
                .Select((row, i) => row.Select((x, j) => j != i % d && random.NextDouble() < rate ? NaN : x).ToArray()),
        ];
    }

    [Theory]
    [MemberData(nameof(WidthsAndDimensions))]
    public void The_normal_mixture_pass(int bits, int d)
    {
        foreach (var n in Lengths)
        {
            CheckMixture(Gaussian(n, d, n), null, diagonal: false, Kernel.Of(bits));
            CheckMixture(
                Gaussian(n, d, n),
                [.. Enumerable.Range(0, n).Select(i => 0.5 + i % 3)],
                diagonal: n % 2 == 0,
                Kernel.Of(bits)
            );
        }
    }

    [Fact]
    public void The_normal_mixture_pass_with_missing_values() =>
        CheckMixture(Holed(300, 4, 0.3), null, diagonal: false, Kernel.Best);

    [Theory]
    [MemberData(nameof(WidthsAndDimensions))]
    public void The_t_pass(int bits, int d)
    {
        var (location, scale) = Component(d, 1, diagonal: false);
        foreach (var (n, wild) in Lengths.Select(n => (n, 1.0)).Append((300, 1e60)))
        {
            var rows = Gaussian(n, d, n).Select((row, i) => (i % 7 == 6 ? wild : 1) * (RealVector)row).ToArray();
            var fast = StudentPass.Run(Dataset.FromRows(rows), n, new(location, scale, 3), Kernel.Of(bits), 1);

            var distances = rows.Select(row => scale.Mahalanobis(row - location)).ToArray();
            var constant =
                MathNet.Numerics.SpecialFunctions.GammaLn((3 + d) / 2.0)
                - MathNet.Numerics.SpecialFunctions.GammaLn(1.5)
                - d / 2.0 * Log(3 * PI)
                - scale.LogDeterminant / 2;
            Near(distances.Sum(delta => constant - (3 + d) / 2.0 * Log(1 + delta / 3)), fast.LogLikelihood, 1e-9);
            Near(
                Sum(rows.Select((row, i) => ((3 + d) / (3 + distances[i]), row, 0 * scale.Matrix))),
                fast.Statistics.Weighted,
                1e-9
            );
        }
    }

    [Theory]
    [InlineData(40, 2, 0.5)]
    [InlineData(2000, 3, 0.3)]
    [InlineData(300, 7, 0.4)]
    [InlineData(3000, 12, 0.1)]
    public void The_pattern_pass(int n, int d, double rate)
    {
        var (rows, p) = (Holed(n, d, rate), Component(d, 1, diagonal: false));
        var fast = MultivariateNormal
            .Create(Dataset.FromRows(rows).WithWeights(rows.Select((_, i) => 1.0 + i % 2)))
            .OrThrow()
            .Estep(p)
            .OrThrow();

        var plain = rows.Select(row => Given(p, row)).ToArray();
        Near(plain.Select((row, i) => (1 + i % 2) * row.LogDensity).Sum(), fast.LogLikelihood, 1e-11 * n * d);
        Near(Sum(plain.Select((row, i) => (1.0 + i % 2, row.Mean, row.Covariance))), fast.Statistics, 1e-11 * n * d);
        Near(
            [.. plain[1].Mean, .. plain[1].Covariance.AsSpan()],
            [.. p.Given(rows[1]).Mean, .. p.Given(rows[1]).Covariance.AsSpan()],
            1e-11
        );
    }

    [Fact]
    public void The_exponential_is_good_to_two_ulps() =>
        Assert.All(Enumerable.Range(0, 20_000).Select(i => -i * 0.024999), x =>
            Assert.All(
                [
                    Lanes.Exp(Lanes128.Of(x)).Sum() / 2,
                    Lanes.Exp(Lanes256.Of(x)).Sum() / 4,
                    Lanes.Exp(Lanes512.Of(x)).Sum() / 8,
                ],
                fast => Near(1, fast / Exp(x), 5e-16)
            )
        );

    /// <summary>Joseph's weights, written out: a triangle of half-width m = max(|cos|, |sin|) and unit area.</summary>
    [Theory]
    [InlineData(1, 1)]
    [InlineData(8, 8)]
    [InlineData(9, 7)]
    [InlineData(16, 10)]
    public void The_projector(int size, int angles)
    {
        var c = size / 2;
        var matrix = RealMatrix.Generate(size * angles, size * size, (bin, pixel) =>
        {
            var ((sin, cos), x, y) = (SinCos(PI * (bin % angles) / angles), pixel % size - c, pixel / size - c);
            var m = Max(Abs(cos), Abs(sin));
            return x * x + y * y > c * c ? 0 : Max(0, 1 - Abs(bin / angles - c - (x * cos - y * sin)) / m) / m;
        });
        var (system, image, counts) = (
            LinearOperator.ParallelBeam(size, angles),
            Gaussian(1, size * size, 1)[0],
            Gaussian(1, size * angles, 2)[0]
        );

        Near(matrix * (RealVector)image, system.Project(image), 1e-12);
        Near(matrix.Transpose() * (RealVector)counts, system.BackProject(counts), 1e-12);
    }

    [Fact]
    public void Every_pass_has_the_same_bits_on_any_number_of_threads()
    {
        static void Same<T, TStats>(Func<int, Model<T, TStats>> create) =>
            Assert.Equal(
                create(1).Estep(create(1).Start().OrThrow()).OrThrow(),
                create(3).Estep(create(3).Start().OrThrow()).OrThrow()
            );
        Dataset rows = Gaussian(40_000, 3, 1),
            column = Gaussian(250_000, 1, 2).Select(row => row[0]).ToArray(),
            holed = Holed(20_000, 12, 0.2),
            first = rows.Column(0).ToArray();

        Same(threads => Mixture.Create(rows, Family.Normal(), 3, threads).OrThrow());
        Same(threads =>
            Mixture
                .Create(column.Column(0).ToArray().Select(x => Floor(x * x)).ToArray(), Family.Poisson(), 2, threads)
                .OrThrow()
        );
        Same(threads => MultivariateStudent.Create(column, 5, threads).OrThrow());
        Same(threads => MultivariateNormal.Create(holed, threads).OrThrow());
        Same(threads =>
            HiddenMarkov
                .Create(
                    [.. first.Column(0).ToArray().Chunk(999).Select(steps => (Dataset)steps)],
                    Family.Normal(),
                    2,
                    threads
                )
                .OrThrow()
        );
        Same(threads =>
            LinearMixed
                .Create(first, null, null, [.. Enumerable.Range(0, 40_000).Select(i => i / 4)], threads)
                .OrThrow()
        );
        Same(threads =>
            CensoredRegression
                .Create(
                    Dataset.FromColumns(
                        first.Column(0).ToArray().Select(Floor),
                        first.Column(0).ToArray().Select(Ceiling)
                    ),
                    threads: threads
                )
                .OrThrow()
        );
        Same(threads =>
            Tomography
                .Create(LinearOperator.ParallelBeam(128, 200, threads), RealVector.Generate(128 * 200, bin => bin % 7))
                .OrThrow()
        );
    }
}
