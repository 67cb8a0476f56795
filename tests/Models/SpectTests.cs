namespace EmFunctional.Tests;

public class SpectTests : Shell
{
    [Theory]
    [InlineData(9)]
    [InlineData(12)]
    public void Without_attenuation_the_first_half_turn_is_the_parallel_beam(int size)
    {
        const int Half = 10;
        var image = RealVector.Generate(size * size, pixel => 2 + Sin(pixel * pixel));
        var clear = LinearOperator.Spect(Uniform(size, 0), 2 * Half).OrThrow();

        var ours = clear.Project(image).Where((_, bin) => bin % (2 * Half) < Half);
        var expected = LinearOperator.ParallelBeam(size, Half).Project(image);
        Assert.All(expected.Zip(ours), pair => Assert.Equal(pair.Item1, pair.Item2, 1e-11));
    }

    /// <summary>A source that fills the depths d to d + 1 gives ∫ exp(−μs) ds over those, by Beer's law.</summary>
    [Theory]
    [InlineData(0, 2)]
    [InlineData(1, 5)]
    [InlineData(2, 6)]
    [InlineData(3, 3)]
    public void A_source_is_dimmed_by_its_depth_from_each_side(int quarterTurns, int depth)
    {
        const double Mu = 0.3;
        var source = RealVector.Generate(81, pixel => pixel == 2 * 9 + 5 ? 1 : 0);

        var counts = LinearOperator.Spect(Uniform(9, Mu), angles: 4).OrThrow().Project(source);
        var inView = counts.Where((_, bin) => bin % 4 == quarterTurns).Sum();
        Assert.Equal((Exp(-Mu * depth) - Exp(-Mu * (depth + 1))) / Mu, inView, 1e-14);
    }

    /// <summary>A chord of length L through a disc that emits and absorbs evenly gives (1 − exp(−μL)) / μ.</summary>
    [Fact]
    public void Oblique_rays_through_a_disc_match_the_closed_form()
    {
        const double Mu = 0.02;
        var disc = RealMatrix.Generate(101, 101, (i, j) => double.Hypot(i - 50, j - 50) <= 40 ? 1 : 0);
        var counts = LinearOperator.Spect(Mu * disc, angles: 7).OrThrow().Project(RealVector.Of(disc.AsSpan()));

        // The pixels misplace each end of a chord by up to half a width.
        var tolerance = Exp(-Mu * 64);
        for (var angle = 0; angle < 7; angle++)
            Assert.Equal((1 - Exp(-Mu * 64)) / Mu, counts[(50 + 24) * 7 + angle], tolerance);
    }

    [Fact]
    public void A_map_that_is_oblong_or_negative_is_refused()
    {
        Assert.Contains("square", Failure(LinearOperator.Spect(RealMatrix.Of(1, 2, [0, 0]), 4)).Message);
        Assert.Contains("not negative", Failure(LinearOperator.Spect(Uniform(3, -1), 4)).Message);
    }

    [Fact]
    public void The_command_recovers_a_source_at_its_full_strength()
    {
        var source = RealVector.Generate(81, pixel => pixel == 3 * 9 + 5 ? 1000 : 0);
        var counts = LinearOperator.Spect(Uniform(9, 0.2), angles: 8).OrThrow().Project(source);
        var cells = counts.Select(count => FormattableString.Invariant($"{count}"));
        Write("views.csv", string.Join('\n', cells.Chunk(8).Select(row => string.Join(',', row))));

        Succeed("pet @views.csv --spect --attenuation 0.2 --out @image.csv");
        Assert.Equal(1000, Number(Cells(ReadBack("image.csv"))[3][5]), 0.1);
        Refused("pet @views.csv --spect --psf @views.csv", "one of them");
    }

    private static RealMatrix Uniform(int size, double value) => RealMatrix.Generate(size, size, (_, _) => value);
}
