namespace EmFunctional.Tests;

public class TomographyTests
{
    private static readonly RealVector Phantom = Flat("phantom.csv"),
        Sinogram = Flat("sinogram.csv");
    private static readonly Tomography Scanner = Tomography
        .Create(LinearOperator.ParallelBeam(64, 60), Sinogram)
        .OrThrow();

    private static RealVector Flat(string file) =>
        [.. File.ReadLines(DataPath(file)).SelectMany(line => line.Split(',')).Select(Number)];

    private static double Error(RealVector image, RealVector truth) =>
        Sqrt((image - truth).Dot(image - truth) / truth.Dot(truth));

    private static Fit<RealVector> Run(
        Model<RealVector, TomographyStatistics> model,
        int iterations,
        EmSchedule<RealVector, TomographyStatistics> schedule = null
    ) => model.Iterate(model.Start().OrThrow(), schedule).Until(Stop.After(iterations)).ToFit();

    [Fact]
    public void A_sinogram_from_scikit_image_comes_out_the_right_way_up()
    {
        Assert.InRange(Error(LinearOperator.ParallelBeam(64, 60).Project(Phantom), Sinogram), 0, 0.01);
        Assert.InRange(Error(Run(Scanner, 100).Parameters, Phantom), 0, 0.12);
    }

    [Fact]
    public void Zero_counts_give_zero_and_an_unseen_pixel_stays_defined()
    {
        var model = Tomography
            .Create(
                LinearOperator
                    .Dense(
                        new double[,]
                        {
                            { 1, 0, 0 },
                            { 0, 1, 0 },
                        }
                    )
                    .OrThrow(),
                [0, 5]
            )
            .OrThrow();
        var fit = model.Fit().Converged();

        Assert.Equal([0, 5, 0], fit.Parameters);
        Assert.Equal(["pixel[3]"], Assert.Single(fit.Warnings).Parameters);
        Near(Sqrt(5), model.StandardErrors(fit).OrThrow()["pixel[2]"].StandardError, 1e-6);
    }

    [Fact]
    public void Sensitivity_attenuation_and_background_enter_the_mean() =>
        Near(
            (23 - 3) / (2 * 0.5 * Exp(-2 * 0.1)),
            Tomography
                .Create(LinearOperator.Sparse(1, 1, [(0, 0, 2)]).OrThrow(), [23], [0.5], [0.1], [3])
                .OrThrow()
                .Fit()
                .Converged()
                .Parameters[0],
            1e-6
        );

    [Fact]
    public void Ordered_subsets_are_faster_at_first_for_the_same_passes()
    {
        var subsets = Run(Scanner, 2, Scanner.Steps.OrderedSubsets(4));
        Assert.Equal(("E1-M-E2-M-E3-M-E4-M", 5), (Scanner.Steps.OrderedSubsets(4).ToString(), subsets.ESteps));
        Assert.InRange(
            subsets.LogLikelihood.Value,
            Run(Scanner, 7).LogLikelihood.Value,
            Run(Scanner, 9).LogLikelihood.Value
        );
    }

    [Fact]
    public void Smoothing_ascends_and_removes_noise()
    {
        var noisy = Tomography
            .Create(
                LinearOperator.ParallelBeam(64, 60),
                Tomography.Sample(Phantom, LinearOperator.ParallelBeam(64, 60), seed: 1)
            )
            .OrThrow();
        var smooth = Run(noisy.WithSmoothness(64, 2), 150);
        Assert.Equal(Status.IterationLimit, smooth.Status);
        Assert.InRange(Error(smooth.Parameters, Phantom), 0, Error(Run(noisy, 150).Parameters, Phantom) / 2);
    }

    [Fact]
    public void Richardson_Lucy_undoes_a_lopsided_blur()
    {
        var blur = LinearOperator
            .Convolution(
                3,
                4,
                new[,]
                {
                    { 0, 0, 0 },
                    { 0, 0.6, 0.3 },
                    { 0, 0.1, 0 },
                }
            )
            .OrThrow();
        var point = RealVector.Generate(12, i => i == 5 ? 100 : 0);
        Near([0, 0, 0, 0, 0, 60, 30, 0, 0, 10, 0, 0], blur.Project(point), 1e-12);
        Near(point, Run(Tomography.Create(blur, blur.Project(point)).OrThrow(), 200).Parameters, 1e-6);
    }

    [Fact]
    public void Bad_systems_and_counts_are_named()
    {
        var one = LinearOperator.Sparse(2, 1, [(0, 0, 1)]).OrThrow();
        Assert.Contains(
            "not negative",
            Failure(
                LinearOperator.Dense(
                    new double[,]
                    {
                        { -1 },
                    }
                )
            ).Message
        );
        Assert.Contains("count at place 1 is -2", Failure(Tomography.Create(one, [-2, 0])).Message);
        Assert.Contains(
            "1 bins were left out",
            Tomography.Create(one, [2, 3]).OrThrow().Fit().Converged().Warnings[0].Message
        );
    }
}
