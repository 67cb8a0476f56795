using static EmFunctional.Models.CovarianceStructure;

namespace EmFunctional.Tests;

/// <summary>The 14 covariance structures. Values are from mclust 6.0, or from direct maximisation in SciPy.</summary>
public class StructureTests
{
    public static TheoryData<CovarianceStructure> PartlyShared => [VEI, EVI, VEE, EVE, VVE, EEV, VEV, EVV];

    private static Dataset Iris => Read("iris", "Sepal.Length", "Sepal.Width", "Petal.Length", "Petal.Width");

    [Theory]
    [InlineData(EII, -2676.4304, 12)]
    [InlineData(VII, -2568.3447, 14)]
    [InlineData(EEI, -2464.3828, 14)]
    [InlineData(VEI, -2410.0608, 16)]
    [InlineData(EVI, -2415.4725, 18)]
    [InlineData(VVI, -2364.1372, 20)]
    [InlineData(EEE, -2445.8899, 17)]
    [InlineData(VEE, -2378.5213, 19)]
    [InlineData(EVE, -2362.9681, 21)]
    [InlineData(VVE, -2362.7847, 23)]
    [InlineData(EEV, -2373.3313, 23)]
    [InlineData(VEV, -2342.3266, 25)]
    [InlineData(EVV, -2341.4195, 27)]
    [InlineData(VVV, -2303.4918, 29)]
    public void Diabetes_reaches_the_maximum_of_mclust(CovarianceStructure structure, double reached, int count)
    {
        var model = Model(Read("diabetes"), structure, 3);

        var fit = model.Fit().Converged();

        Assert.InRange(fit.LogLikelihood.Value, reached - 5e-5, -2303.49);
        Assert.Equal(count, model.ParameterCount(fit.Parameters));
        AssertStructure(structure, fit.Parameters);
        Assert.All(model.StandardErrors(fit).OrThrow().Estimates, estimate => Assert.True(estimate.StandardError > 0));
    }

    [Theory]
    [InlineData(EII, -401.802175789)]
    [InlineData(EEI, -361.425522043)]
    [InlineData(VEI, -339.468727261)]
    [InlineData(EVI, -340.085580737)]
    [InlineData(VEE, -237.560162796)]
    [InlineData(EVE, -234.140235060)]
    [InlineData(EEV, -214.850378873)]
    [InlineData(VEV, -186.073283404)]
    [InlineData(EVV, -205.535880817)]
    public void From_the_species_of_iris_the_fit_is_that_of_mclust(CovarianceStructure structure, double expected)
    {
        var model = Model(Iris, structure, 3);
        var species = Enumerable.Range(0, 150).Select(Iris.Row).Chunk(50).Select(Moments.FromRows);
        var statistics = new LatentStatistics(
            [50, 50, 50],
            [PartStatistics.Of<RealVector>([50, 50, 50])],
            PartStatistics.Of<ValueList<Moments>>([.. species])
        );
        var start = model.Mstep(statistics, model.Start().OrThrow()).OrThrow();

        Near(expected, model.Fit(start, model.Schedule).Converged().LogLikelihood, 1e-6);
    }

    [Fact]
    public void Proportional_covariances_have_the_errors_of_the_direct_Hessian()
    {
        var model = Model(Read("faithful"), VEE, 2);
        var fit = model.Fit().Converged();

        var errors = model.StandardErrors(fit).OrThrow();

        Near(-1136.2598541, fit.LogLikelihood, 1e-6);
        Near(0.5373267, errors["mean[1,waiting]"].StandardError, 1e-5);
        Near(0.1195058, errors.Derive("cov", p => p.Components[0].Covariance[1, 0]).StandardError, 1e-5);
        Near(
            0.1992293,
            errors
                .Derive("ratio", p => p.Components[1].Covariance[0, 0] / p.Components[0].Covariance[0, 0])
                .StandardError,
            1e-5
        );
    }

    [Fact]
    public void Angles_have_the_errors_of_the_direct_Hessian()
    {
        var model = Model(Read("faithful"), EEV, 2);

        var errors = model.StandardErrors(model.Fit().Converged()).OrThrow();

        Near(0.0062676, errors["orientation[1,1,2]"].StandardError, 1e-6);
        Near(0.0044507, errors["orientation[2,1,2]"].StandardError, 1e-6);
    }

    /// <summary>The chevron's arms lie at ±π/4, where one set of angles gives way to another.</summary>
    [Fact]
    public void Angles_do_not_jump_between_replicates_of_the_bootstrap()
    {
        var model = Mixture.Create(Read("chevron"), Family.Normal(EEV).WithNoise(), 2).OrThrow();
        var fit = model.Fit().Converged();

        var direct = model.StandardErrors(fit).OrThrow();
        var resampled = model.StandardErrors(fit, ErrorMethod.Bootstrap(60)).OrThrow();

        foreach (var name in new[] { "orientation[1,1,2]", "orientation[2,1,2]" })
            Assert.InRange(resampled[name].StandardError.Value / direct[name].StandardError.Value, 0.5, 2);
    }

    /// <summary>The second column barely tells the components apart, and there each is nearer the other's reference.</summary>
    [Fact]
    public void Components_are_matched_by_the_columns_that_tell_them_apart()
    {
        static NormalParameters At(double x, double y) => new([x, y], Covariance.FromDiagonal([1, 1]));
        var model = Mixture.Create(Read("chevron"), Family.Normal(), 2).OrThrow();
        MixtureParameters<NormalParameters> reference = new([0.5, 0.5], [At(0, 0), At(10, 0.1)]);
        MixtureParameters<NormalParameters> swapped = new([0.5, 0.5], [At(12, 0), At(1, 0.1)]);

        var aligned = model.Pieces.Align(swapped, reference);

        Assert.Equal([At(1, 0.1), At(12, 0)], aligned.Components);
    }

    /// <summary>Rows with their mirror images put each axis at exactly π/4, where the angles change.</summary>
    [Theory]
    [InlineData(VEE)]
    [InlineData(EEV)]
    [InlineData(VEV)]
    [InlineData(EVV)]
    public void Angles_do_not_jump_between_the_differences_of_SEM(CovarianceStructure structure)
    {
        var faithful = Read("faithful");
        double[][] scaled =
        [
            .. Enumerable.Range(0, faithful.RowCount).Select(faithful.Row).Select(row => new[] { row[0], row[1] / 20 }),
        ];
        double[][] mirrored = [.. scaled.Select(row => new[] { row[1], row[0] })];
        var model = Model(Dataset.FromRows([.. scaled, .. mirrored]), structure, 2);
        var fit = model.Fit().Converged();

        var direct = model.StandardErrors(fit, ErrorMethod.Hessian).OrThrow();
        var bySem = model.StandardErrors(fit, ErrorMethod.Sem).OrThrow();

        Assert.Equal(ErrorMethod.Sem, bySem.Method);
        foreach (var name in model.Coordinates.Names(fit.Parameters))
            Near(1, bySem[name].StandardError / direct[name].StandardError, 1e-3);
    }

    [Fact]
    public void A_prior_is_on_each_components_whole_covariance()
    {
        var prior = new NormalInverseWishartPrior([3, 70], 0.5, 5, Covariance.FromDiagonal([1, 50]));
        var flat = Prior.Create<MixtureParameters<NormalParameters>>("flat", _ => 0);
        var model = Model(Read("faithful"), VEE, 2);

        var closedForm = model.WithPrior(prior).Fit().Converged();
        var numerical = model.WithPrior(prior & flat).Fit(starts: 1).Converged();

        Near(-1159.2249419, closedForm.LogPosterior, 1e-6);
        Near(-1159.2249419, numerical.LogPosterior, 1e-6);
    }

    [Fact]
    public void A_held_mean_gives_the_constrained_maximum()
    {
        var model = Model(Read("faithful"), VEE, 2).Holding("mean[1,eruptions]", 2.5);

        Near(-1190.8307015, model.Fit(starts: 1).Converged().LogLikelihood, 1e-6);
    }

    [Fact]
    public void Missing_values_give_the_maximum_of_the_observed_likelihood()
    {
        var eruptions = Numbers("faithful", "eruptions").Select((value, i) => i % 5 == 0 ? NaN : value);
        var data = Dataset.FromColumns([eruptions, Numbers("faithful", "waiting")]);

        Near(-1107.6953415, Model(data, VEE, 2).Fit().Converged().LogLikelihood, 1e-6);
    }

    [Theory]
    [MemberData(nameof(PartlyShared))]
    public void The_conditional_steps_alone_reach_the_same_maximum(CovarianceStructure structure)
    {
        var model = Model(Read("faithful"), structure, 2);
        var steps = model.Steps;
        var cycle = steps.E >> steps.Weights >> steps.Means >> steps.Shapes >> steps.Volumes;

        var fit = model.Fit(structure is VEI or EVI ? cycle : cycle >> steps.Orientations, starts: 1).Converged();

        Near(model.Fit(starts: 1).Converged().LogLikelihood.Value, fit.LogLikelihood, 1e-7);
    }

    [Theory]
    [MemberData(nameof(PartlyShared))]
    public void A_saved_fit_has_the_same_coordinates_and_errors(CovarianceStructure structure)
    {
        var model = Model(Iris, structure, 2);
        var fit = model.Fit().Converged();

        var reopened = SavedFit.FromJson(SavedFit.Of(model, fit).ToJson(), model).OrThrow().Fit;

        double[] Errors(Fit<MixtureParameters<NormalParameters>> of) =>
            [.. model.StandardErrors(of).OrThrow().Estimates.Select(estimate => estimate.StandardError.Value)];
        Assert.Equal(fit.Parameters, reopened.Parameters);
        Near(model.Coordinates.Values(fit.Parameters), model.Coordinates.Values(reopened.Parameters), 1e-9);
        Near(Errors(fit), Errors(reopened), 1e-5);
    }

    /// <summary>These structures do not depend on the columns' units, so only the Jacobian changes.</summary>
    [Theory]
    [InlineData(VEI)]
    [InlineData(EVI)]
    [InlineData(VEE)]
    [InlineData(EVV)]
    public void Columns_in_very_different_units_lose_no_digits(CovarianceStructure structure)
    {
        var iris = Iris;
        double[] units = [1e-4, 1e4, 1, 1];
        var rescaled = Dataset.FromRows(
            Enumerable.Range(0, 150).Select(i => RealVector.Generate(4, j => units[j] * iris[i, j]))
        );
        (double, double?) Result(Dataset data)
        {
            var model = Model(data, structure, 2);
            var fit = model.Fit().Converged();
            return (fit.LogLikelihood.Value, model.StandardErrors(fit).OrThrow().Estimates[4].StandardError);
        }

        var (expected, expectedError) = Result(iris);
        var (actual, actualError) = Result(rescaled);

        Near(expected, actual, 1e-7);
        Near(expectedError.Value, actualError, 1e-5);
    }

    [Fact]
    public void A_start_without_the_structure_is_refused()
    {
        var full = Model(Iris, VVV, 2).Fit().Converged().Parameters;

        Assert.Equal("The covariances are not VEV.", Failure(Model(Iris, VEV, 2).Fit(full)).Message);
    }

    [Theory]
    [InlineData(VEI)]
    [InlineData(EVI)]
    [InlineData(VVE)]
    [InlineData(VEV)]
    [InlineData(EVV)]
    public void A_collapse_names_its_component(CovarianceStructure structure)
    {
        double[][] rows = [.. Gaussian(40, 2, seed: 1), .. Enumerable.Repeat<double[]>([50, 60], 10)];
        var unit = Covariance.FromDiagonal([1, 1]);
        var start = new MixtureParameters<NormalParameters>([0.8, 0.2], [new([0, 0], unit), new([50, 60], unit)]);

        var fit = Model(rows, structure, 2).Fit(start).OrThrow();

        Assert.Equal(2, Assert.IsType<EmError.Degenerate>(fit.Failure).Component);
    }

    [Fact]
    public void A_hidden_Markov_model_takes_a_structure_too()
    {
        var chain = HiddenMarkov.Create([Read("faithful")], Family.Normal(VEV), 2).OrThrow();

        var fit = chain.Fit().Converged();

        // The mixture is the chain whose rows of transitions are equal.
        Assert.True(fit.LogLikelihood > Model(Read("faithful"), VEV, 2).Fit().Converged().LogLikelihood);
        AssertStructure(VEV, new([0.5, 0.5], fit.Parameters.States));
    }

    [Fact]
    public void A_search_fits_each_distinct_model_once_and_counts_only_free_parameters()
    {
        var families = Family.AllStructures.Select(structure => Family.Normal(structure));

        var ranked = Mixture.Search(Read("faithful", "waiting"), families, [1, 2]).OrThrow();
        var held = Mixture
            .Search(Read("faithful"), [Family.Normal(EEV)], [2], constrain: model => model.Holding("volume", 2))
            .OrThrow()[0];

        (CovarianceStructure?, int)[] expected = [(EII, 2), (VII, 2), (EII, 1)];
        Assert.Equal(
            expected,
            ranked.Select(candidate => (candidate.Model.Family.Structure, candidate.Model.Components))
        );
        Assert.Equal(8, held.ParameterCount);
        Near(8 * Log(272) - 2 * held.Fit.LogLikelihood.Value, held[Criterion.Bic], 1e-9);
    }

    [Fact]
    public void Mixture_parameters_still_give_coordinates_by_their_type()
    {
        var names = Coordinates.FromType<MixtureParameters<double>>().Names(SlowStart);

        Assert.Equal(["weights[1]", "weights[2]", "components[1]", "components[2]"], names);
    }

    private static Mixture<NormalParameters> Model(Dataset data, CovarianceStructure structure, int components) =>
        Mixture.Create(data, Family.Normal(structure), components).OrThrow();

    /// <summary>Checks each letter of the code on the matrices themselves.</summary>
    private static void AssertStructure(CovarianceStructure structure, MixtureParameters<NormalParameters> parameters)
    {
        static double Volume(Covariance sigma) => Exp(sigma.LogDeterminant / sigma.Dimension);
        static double[] Shape(Covariance sigma) =>
            [.. sigma.Matrix.ToMathNet().Evd().EigenValues.Select(value => value.Real / Volume(sigma)).Order()];

        var code = structure.Code();
        var first = parameters.Components[0].Covariance;
        foreach (var sigma in parameters.Components.Select(component => component.Covariance))
        {
            var product = first.Matrix * sigma.Matrix / (Volume(first) * Volume(sigma));
            if (code[0] == 'E')
                Near(1, Volume(sigma) / Volume(first), 1e-10);
            if (code[1] != 'V')
                Near(Shape(first), Shape(sigma), 1e-9);
            if (code[2] != 'V')
                Near(product.AsSpan().ToArray(), product.Transpose().AsSpan().ToArray(), 1e-9);
            if (code[2] == 'I')
                Assert.Equal(RealMatrix.FromDiagonal(sigma.Matrix.Diagonal()), sigma.Matrix);
        }
    }
}
