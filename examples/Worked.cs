using System.Globalization;

namespace EmFunctional.Examples;

/// <summary>
/// Replays the textbook examples. The reference values were computed again in R, to more digits than are printed. A
/// star marks those whose printed value is wrong, and the comment beside it says how. Each is text, so that ours is held
/// to its last digit.
/// </summary>
public static class Worked
{
    /// <summary>Rounding moves a value by up to half a unit in its last digit, and this allows a little more.</summary>
    private const double LastDigitTolerance = 0.6;

    public static void Run()
    {
        Console.WriteLine($"{"", -44}{"reference", 16}{"ours", 16}");

        var linkage = Linkage.Create([34, 18, 20, 125]).OrThrow();
        LinkageIterates(linkage);
        LinkageInformation(linkage);
        LinkageRatios(linkage);
        LinkageMode(linkage);
        BloodGroups();

        TwoMeans();
        ShiftedComponent();
        DeathNotices();

        BivariateNormal();
        StudentRate();
        Saddle();
        GrowthCurves();
        SinglePhotons();

        Console.WriteLine("* The textbook prints a wrong value here. The reference was computed again.");
    }

    private static void LinkageIterates(Linkage linkage)
    {
        // The textbook leaves out the factor ¼ in the probability of each of the 197 observations.
        static double WithoutConstant(State<double> state) => state.LogLikelihood.GetValueOrDefault() + 197 * Log(4);

        var states = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-6)).ToArray();
        var iterates = states.Skip(1).Select(state => state.Parameters);
        double[] firstAndLast = [WithoutConstant(states[0]), WithoutConstant(states[^1])];

        const string Iterates = "0.608247423 0.624321050 0.626488879 0.626777322 0.626815632 0.626820719 0.626821394";
        Compare("Linkage: iterate", Iterates, iterates);
        Compare("Linkage: log L + 197 log 4, first and last", "64.6297445 67.3841021", firstAndLast);
    }

    private static void LinkageInformation(Linkage linkage)
    {
        var fit = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-14)).ToFit();
        var diagnostics = linkage.Diagnose(fit).OrThrow();

        // The textbook has 0.1327798 for DM.
        Compare("Linkage: maximum, DM *", "0.626821497871 0.1327787", [fit.Parameters, diagnostics.Dm[0, 0]]);

        double[] information = [diagnostics.Complete[0, 0], diagnostics.Missing[0, 0], diagnostics.Observed[0, 0]];
        Compare("Linkage: complete, missing, observed", "435.31785 57.80095 377.51690", information);

        var lambda = linkage.StandardErrors(fit, ErrorMethod.Sem).OrThrow()["lambda"];
        Compare("Linkage: standard error by SEM", "0.0514673", [lambda.StandardError.GetValueOrDefault()]);
    }

    /// <summary>
    /// SEM's ratio (λₜ₊₁ − λ̂) / (λₜ − λ̂) at each iteration, and the standard error that it gives. The textbook rounds
    /// λ̂, which spoils its later rows, so these values are from the exact root.
    /// </summary>
    private static void LinkageRatios(Linkage linkage)
    {
        var fit = linkage.Iterate(0.5).Until(Stop.ParameterChange(1e-14)).ToFit();
        var ratios = linkage.SemIterates(fit, start: 0.5).OrThrow().Select(state => state.Parameters).ToArray();

        var complete = linkage.Diagnose(fit).OrThrow().Complete[0, 0];
        double ErrorFrom(RealMatrix dm) => 1 / Sqrt(complete * (1 - dm[0, 0]));

        Compare("Linkage: SEM's ratio *", "0.1465 0.1346 0.1330 0.1328 0.1328", ratios.Select(dm => dm[0, 0]));
        Compare(
            "Linkage: its standard error *",
            "0.051878 0.051522 0.051475 0.051468 0.051467",
            ratios.Select(ErrorFrom)
        );
    }

    private static void LinkageMode(Linkage linkage)
    {
        var mode = linkage.WithPrior(new BetaPrior("lambda", 5, 2)).Fit().OrThrow();
        Compare("Linkage: mode under Beta(5, 2)", "0.6360637", [mode.Parameters]);
    }

    private static void BloodGroups()
    {
        var abo = GeneCounting.Abo([186, 38, 13, 284]).OrThrow();
        var frequencies = abo.Fit().OrThrow().Parameters;
        Compare("ABO: A, B", "0.213591 0.050145", frequencies.Take(2));

        var withFlatPrior = abo.WithPrior(new DirichletPrior("frequency", 1));
        var posterior = withFlatPrior.SamplePosterior([Simplex.Uniform(3), Simplex.Uniform(3)], 20_000).OrThrow();
        var a = posterior["frequency[A]"];
        var b = posterior["frequency[B]"];
        double[] deviations = [a.StandardDeviation, b.StandardDeviation];
        Compare("ABO: posterior mean (sampled)", "0.214021 0.050980", [a.Mean, b.Mean], samplingError: 3e-4);
        Compare("ABO: posterior deviation (sampled)", "0.013500 0.006885", deviations, samplingError: 2e-4);
    }

    private static void TwoMeans()
    {
        var mixture = Mixture.Create(Samples.Table("two-means"), Family.Normal(), components: 2).OrThrow();
        var start = new MixtureParameters<NormalParameters>([0.5, 0.5], [new(-0.5, 1), new(0.5, 1)]);

        var fit = mixture.Holding("weight").Holding("cov").Fit(start).OrThrow();
        var means = fit.Parameters.Components.Select(component => component.Mean[0]);
        Compare("Two means", "-1.942764 2.007483", means);
    }

    private static void ShiftedComponent()
    {
        static double[] WeightAndMean(MixtureParameters<NormalParameters> p) => [p.Weights[0], p.Components[0].Mean[0]];

        var mixture = Mixture.Create(Samples.Table("thirty-values"), Family.Normal(), components: 2).OrThrow();
        var start = new MixtureParameters<NormalParameters>([0.6, 0.4], [new(3.5, 1), new(0, 1)]);

        var states = mixture.Holding("mean[2]").Holding("cov").Iterate(start).Until(Stop.Default).ToArray();
        Compare("Shifted component: first p, μ", "0.6842 4.0860", WeightAndMean(states[1].Parameters));

        // The textbook has 4.15 for μ, which does not follow from its data.
        Compare("Shifted component: limit *", "0.672793 4.131643", WeightAndMean(states[^1].Parameters));
    }

    /// <summary>Counts the iterations until a step is shorter than 1e-8.</summary>
    private static void DeathNotices()
    {
        static RealVector WeightAndRates(MixtureParameters<double> p) => [p.Weights[0], .. p.Components];

        var start = new MixtureParameters<double>([0.4462944, 0.5537056], [5.3433981, 0.8713513]);
        var states = Samples.DeathNotices.Iterate(start).Take(4000);
        var points = states.Select(state => WeightAndRates(state.Parameters)).ToArray();

        bool StepIsShort(int iteration)
        {
            var step = points[iteration] - points[iteration - 1];
            return step.Dot(step) < 1e-16;
        }

        var maps = Enumerable.Range(1, points.Length - 1).First(StepIsShort);
        Compare("Death notices: maps of plain EM", "2909", [maps]);
    }

    private static void BivariateNormal()
    {
        // The first column is complete, so only these move.
        static double[] Moving(NormalParameters p) => [p.Mean[1], p.Covariance[0, 1], p.Covariance[1, 1]];
        static double Deviance(State<NormalParameters> state) => -2 * state.LogLikelihood.GetValueOrDefault();

        var model = MultivariateNormal.Create(Samples.Table("bivariate")).OrThrow();
        double[,] covariance =
        {
            { 40.2, 32.375 },
            { 32.375, 28.859375 },
        };
        var start = new NormalParameters([13, 14.875], Covariance.FromMatrix(covariance).OrThrow());

        var states = model.Iterate(start).Take(40).ToArray();
        double[] deviances = [Deviance(states[0]), Deviance(states[^1])];
        Compare("Bivariate: next μ₂, σ₁₂, σ₂₂", "14.55286 21.23856 24.57871", Moving(states[1].Parameters));
        Compare("Bivariate: limit", "14.615234 20.885156 26.754056", Moving(states[^1].Parameters));

        // The textbook's column under this heading is another quantity. It also has 40 for σ₁₁, which is 40.2.
        Compare("Bivariate: −2 log L, first and last *", "145.6057 110.1528", deviances);
    }

    /// <summary>On a large sample, the rate tends to 3 / (ν + 3).</summary>
    private static void StudentRate()
    {
        var random = new Seed(1).CreateRandom();
        var values = StudentT.Samples(random, location: 27, scale: Sqrt(13), freedom: 5).Take(100_000).ToArray();
        var model = MultivariateStudent.Create(values, degreesOfFreedom: 5).OrThrow();

        var states = model.Iterate(new StudentParameters(20, 5, 5)).Take(25);
        var rate = Convergence.FromStates(states).OrThrow().LogLinear;
        Compare("t: rate of convergence (simulated)", "0.375", [rate], samplingError: 0.01);
    }

    /// <summary>Plain EM from a start with no correlation ends at the saddle, and a fit at one of two maxima.</summary>
    private static void Saddle()
    {
        static double[] Summary(Fit<NormalParameters> fit)
        {
            var covariance = fit.Parameters.Covariance;
            return [covariance[0, 0], Abs(covariance[0, 1]), fit.LogLikelihood.GetValueOrDefault()];
        }

        var model = MultivariateNormal.Create(Samples.Table("saddle")).OrThrow();
        var uncorrelated = new NormalParameters([0, 0], Covariance.FromDiagonal([1, 1]));

        var saddle = model.Iterate(uncorrelated).Until(Stop.Default).ToFit();
        var maximum = model.Fit().OrThrow();
        Compare("Saddle: variance, covariance, log L", "2.5000 0.0000 -30.033342", Summary(saddle));
        Compare("Its maxima", "2.6667 1.3333 -29.974286", Summary(maximum));
    }

    private static void GrowthCurves()
    {
        var (responses, designs) = Samples.Growth;
        var fit = NormalRegression.Create(responses, designs).OrThrow().Fit().OrThrow();

        double[] ours = [.. fit.Parameters.Coefficients, fit.LogLikelihood.GetValueOrDefault()];
        Compare("Growth curves: β, log L", "16.3230 0.8582 0.78862 -0.29697 -196.64392", ours);
    }

    /// <summary>
    /// A source in matter with μ = 0.3, at depths of 2, 5, 6 and 3 pixels from four sides. By Beer's law, the share
    /// seen from depth d is (exp(−μd) − exp(−μ(d + 1))) / μ.
    /// </summary>
    private static void SinglePhotons()
    {
        const int Source = 2 * 9 + 5;
        var camera = LinearOperator.Spect(RealMatrix.Generate(9, 9, (_, _) => 0.3), angles: 4).OrThrow();
        var counts = camera.Project(RealVector.Generate(81, pixel => pixel == Source ? 1000 : 0));
        var views = Enumerable.Range(0, 4).Select(view => counts.Where((_, bin) => bin % 4 == view).Sum());
        Compare("SPECT: counts of 1000 from each side", "474.14 192.77 142.81 351.25", views);

        var model = Tomography.Create(camera, counts).OrThrow();
        var image = model.Iterate(model.Start().OrThrow()).ElementAt(100).Parameters;
        Compare("SPECT: the source, reconstructed", "1000.0", [image[Source]]);
    }

    /// <summary>
    /// Prints each of our values beside the reference, to as many decimals, and claims that they agree.
    /// </summary>
    private static void Compare(string what, string reference, IEnumerable<double> ours, double samplingError = 0)
    {
        var label = what;
        foreach (var (printed, value) in Enumerable.Zip(reference.Split(' '), ours))
        {
            var decimals = printed.Split('.') is [_, var fraction] ? fraction.Length : 0;
            var rounded = value.ToString($"F{decimals}", CultureInfo.InvariantCulture);
            Console.WriteLine($"{label, -44}{printed, 16}{rounded, 16}");
            label = "";

            var tolerance = LastDigitTolerance * Pow(10, -decimals) + samplingError;
            Claim.That(Abs(value - Samples.Number(printed)) <= tolerance, $"{what} is {printed}");
        }
    }
}
