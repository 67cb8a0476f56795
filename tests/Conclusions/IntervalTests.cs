namespace EmFunctional.Tests;

/// <summary>Default intervals in small samples, against R's t.test, lm and lmerTest.</summary>
public class IntervalTests : Shell
{
    private const string SixGroups = "mixed data/six-groups.csv --response y --predictors trt --group g --json";

    [Fact]
    public void Six_values_get_the_t_and_chi_squared_intervals()
    {
        var fit = Succeed("normal data/six.csv --json");

        Near([3.9784868, 5.9548465, 5], Fields(fit, "mean[x]", "lower", "upper", "degreesOfFreedom"), 1e-5);
        Near([0.34547693, 5.33357963], Fields(fit, "cov[x,x]", "lower", "upper"), 1e-5);
    }

    [Fact]
    public void A_regression_on_ten_rows_agrees_with_least_squares()
    {
        var fit = Succeed("regression data/reg10.csv --responses y --predictors x1,x2,x3 --json");

        var found = Fields(fit, "beta[y,x1]", "standardError", "lower", "upper", "degreesOfFreedom", "pValue");
        Near([0.36989796, -0.38514463, 1.4250708, 6, 0.209426677], found, 1e-6);
    }

    [Theory]
    [InlineData("")]
    [InlineData(" --reml")]
    public void Six_groups_get_Satterthwaites_degrees_of_freedom_under_either_criterion(string criterion)
    {
        var found = Fields(Succeed(SixGroups + criterion), "beta[trt]", "standardError", "degreesOfFreedom", "pValue");

        Near([0.6161782, 4, 0.1196301], found, 1e-5);
    }

    [Fact]
    public void Random_slopes_get_them_too()
    {
        var fit = Succeed(
            "mixed data/sleepstudy.csv --response Reaction --predictors Days --random Days --group Subject --json"
        );

        Near([1.5457896, 17], Fields(fit, "beta[Days]", "standardError", "degreesOfFreedom"), 1e-4);
    }

    /// <summary>The observed information of a mean is n/σ², with the variance that divides by n.</summary>
    [Theory]
    [InlineData("observed")]
    [InlineData("sem")]
    [InlineData("hessian")]
    public void A_method_that_is_named_gives_its_own_errors(string method)
    {
        var x = Numbers("six", "x");

        var mean = Succeed($"normal data/six.csv --se {method} --json")["mean[x]"];

        Near(Sqrt(x.Sum(value => Pow(value - x.Average(), 2))) / 6, (double)mean["standardError"], 1e-6);
        Assert.Null(mean["degreesOfFreedom"]);
    }

    /// <summary>About a known mean, the sum of squares has all six degrees of freedom.</summary>
    [Fact]
    public void A_held_mean_costs_no_degree_of_freedom()
    {
        var squares = Numbers("six", "x").Sum(value => Pow(value - 5, 2));

        var fit = Succeed("normal data/six.csv --hold mean[x]=5 --json");

        Near([squares / 14.449375, squares / 1.2373442], Fields(fit, "cov[x,x]", "lower", "upper"), 1e-5);
    }

    /// <summary>For two complete columns, the test of their covariance is the t test of a slope.</summary>
    [Fact]
    public void A_covariance_has_the_p_value_of_its_correlation()
    {
        var slope = Succeed("regression data/reg10.csv --responses y --predictors x1 --json")["beta[y,x1]"];

        var covariance = Succeed("normal data/reg10.csv --columns x1,y --json")["cov[y,x1]"];

        Near((double)slope["pValue"], (double)covariance["pValue"], 1e-6);
    }

    /// <summary>
    /// The mean of the treated groups is that of three group means, with the variance pooled over both arms.
    /// </summary>
    [Fact]
    public void A_derived_value_has_degrees_of_freedom()
    {
        var model = LinearMixed
            .Create(Read("six-groups", "y"), Read("six-groups", "trt"), null, Texts("six-groups", "g"))
            .OrThrow();

        var treated = model
            .StandardErrors(model.Fit().Converged())
            .OrThrow()
            .Derive("treated", p => p.Coefficients.Sum());

        Near(0.43570378, treated.StandardError, 1e-5);
        Near(4, treated.DegreesOfFreedom, 1e-3);
    }

    private static double[] Fields(Result fit, string name, params string[] fields) =>
        Array.ConvertAll(fields, field => (double)fit[name][field]);
}
