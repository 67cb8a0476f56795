namespace EmFunctional.Tests;

public class TomographyTests
{
    private static readonly RealVector Phantom = ReadFlat("phantom.csv");
    private static readonly RealVector Sinogram = ReadFlat("sinogram.csv");
    private static readonly LinearOperator Beam = LinearOperator.ParallelBeam(size: 64, angles: 60);
    private static readonly Tomography Scanner = Tomography.Create(Beam, Sinogram).OrThrow();

    [Fact]
    public void A_sinogram_from_scikit_image_comes_out_the_right_way_up()
    {
        var projected = Beam.Project(Phantom);
        var reconstructed = Run(Scanner, 100).Parameters;

        Assert.InRange(RelativeError(projected, Sinogram), 0, 0.01);
        Assert.InRange(RelativeError(reconstructed, Phantom), 0, 0.12);
    }

    [Fact]
    public void Zero_counts_give_zero_and_an_unseen_pixel_stays_defined()
    {
        RealMatrix blindToThirdPixel = new double[,]
        {
            { 1, 0, 0 },
            { 0, 1, 0 },
        };
        var system = LinearOperator.Dense(blindToThirdPixel).OrThrow();
        var model = Tomography.Create(system, counts: [0, 5]).OrThrow();

        var fit = model.Fit().Converged();

        Assert.Equal([0, 5, 0], fit.Parameters);
        Assert.Equal(["pixel[3]"], Assert.Single(fit.Warnings).Parameters);
        Near(Sqrt(5), model.StandardErrors(fit).OrThrow()["pixel[2]"].StandardError, 1e-6);
    }

    [Fact]
    public void Sensitivity_attenuation_and_background_enter_the_mean()
    {
        var doubling = LinearOperator.Sparse(bins: 1, pixels: 1, [(0, 0, 2)]).OrThrow();
        var model = Tomography
            .Create(doubling, [23], sensitivity: [0.5], attenuation: [0.1], background: [3])
            .OrThrow();

        var fit = model.Fit().Converged();

        Near((23 - 3) / (2 * 0.5 * Exp(-2 * 0.1)), fit.Parameters[0], 1e-6);
    }

    [Fact]
    public void Ordered_subsets_are_faster_at_first_for_the_same_passes()
    {
        var schedule = Scanner.Steps.OrderedSubsets(4);

        var subsets = Run(Scanner, 2, schedule);
        var sevenPlain = Run(Scanner, 7);
        var ninePlain = Run(Scanner, 9);

        Assert.Equal("E1-M-E2-M-E3-M-E4-M", schedule.ToString());
        Assert.Equal(5, subsets.ESteps);
        Assert.InRange(subsets.LogLikelihood.Value, sevenPlain.LogLikelihood.Value, ninePlain.LogLikelihood.Value);
    }

    [Fact]
    public void Smoothing_ascends_and_removes_noise()
    {
        var noisyCounts = Tomography.Sample(Phantom, Beam, seed: 1);
        var model = Tomography.Create(Beam, noisyCounts).OrThrow();

        var plain = Run(model, 150);
        var smooth = Run(model.WithSmoothness(width: 64, strength: 2), 150);

        Assert.Equal(Status.IterationLimit, smooth.Status);
        Assert.InRange(RelativeError(smooth.Parameters, Phantom), 0, RelativeError(plain.Parameters, Phantom) / 2);
    }

    [Fact]
    public void Richardson_Lucy_undoes_a_lopsided_blur()
    {
        RealMatrix spread = new[,]
        {
            { 0, 0, 0 },
            { 0, 0.6, 0.3 },
            { 0, 0.1, 0 },
        };
        var blur = LinearOperator.Convolution(height: 3, width: 4, spread).OrThrow();
        var point = RealVector.Generate(12, i => i == 5 ? 100 : 0);

        var blurred = blur.Project(point);
        var restored = Run(Tomography.Create(blur, blurred).OrThrow(), 200).Parameters;

        Near([0, 0, 0, 0, 0, 60, 30, 0, 0, 10, 0, 0], blurred, 1e-12);
        Near(point, restored, 1e-6);
    }

    [Fact]
    public void Bad_systems_and_counts_are_named()
    {
        var secondBinUnreached = LinearOperator.Sparse(bins: 2, pixels: 1, [(0, 0, 1)]).OrThrow();

        var negativeEntry = LinearOperator.Dense(RealMatrix.Of(1, 1, [-1]));
        var negativeCount = Tomography.Create(secondBinUnreached, [-2, 0]);
        var withUnreachedCount = Tomography.Create(secondBinUnreached, [2, 3]).OrThrow().Fit().Converged();

        Assert.Contains("not negative", Failure(negativeEntry).Message);
        Assert.Contains("count at place 1 is -2", Failure(negativeCount).Message);
        Assert.Contains("1 bins were left out", withUnreachedCount.Warnings[0].Message);
    }

    private static RealVector ReadFlat(string file) =>
        [.. File.ReadLines(DataPath(file)).SelectMany(line => line.Split(',')).Select(Number)];

    private static double RelativeError(RealVector image, RealVector truth)
    {
        var error = image - truth;
        return Sqrt(error.Dot(error) / truth.Dot(truth));
    }

    private static Fit<RealVector> Run(
        Model<RealVector, TomographyStatistics> model,
        int iterations,
        EmSchedule<RealVector, TomographyStatistics> schedule = null
    ) => model.Iterate(model.Start().OrThrow(), schedule).Until(Stop.After(iterations)).ToFit();
}
