namespace EmFunctional.Tests;

/// <summary>
/// Every family, in every structure, with every capability. What cannot be done is refused with its reason.
/// </summary>
public class GridTests
{
    private static readonly string[] Structures = ["plain", "noise", "covariates", "labels"];

    private static readonly Dictionary<string, Action<string>> Families = new()
    {
        ["normal"] = Cross(Family.Normal().On("t1", "t2"), fillsSpace: true),
        ["VEV"] = Cross(Family.Normal(CovarianceStructure.VEV).On("t1", "t2"), fillsSpace: true),
        ["log-normal"] = Cross(Family.LogNormal().On("wait")),
        ["t"] = Cross(Family.Student().On("t1"), keepsRows: true, fillsSpace: true),
        ["factor"] = Cross(Family.Factor(1).On("f1", "f2", "f3", "f4"), fillsSpace: true),
        ["censored"] = Cross(Family.CensoredNormal().On("lower", "upper"), keepsRows: true, canDraw: false),
        ["gamma"] = Cross(Family.Gamma().On("wait")),
        ["exponential"] = Cross(Family.Exponential().On("spell")),
        ["poisson"] = Cross(Family.Poisson().On("calls")),
        ["negative binomial"] = Cross(Family.NegativeBinomial().On("count"), keepsRows: true),
        ["binomial"] = Cross(Family.Binomial(60).On("calls")),
        ["categorical"] = Cross(
            Family.Categorical(Enumerable.Repeat<string[]>(["no", "yes"], 4)).On("q1", "q2", "q3", "q4")
        ),
        ["regression"] = Cross(Family.Regression(GlmFamily.Normal, "y", ["x"]), keepsRows: true),
        ["independent"] = Cross(Family.Normal().On("y").And(Family.Poisson().On("visits"))),
        ["own density"] = Cross(
            Family.FromDensity<Logistic>("logistic", (row, own) => own.LogDensity(row[0])).On("t1"),
            keepsRows: true,
            canDraw: false
        ),
        ["own statistics"] = Cross(
            Family
                .Create(
                    "poisson",
                    (row, rate) => MathNet.Numerics.Distributions.Poisson.PMFLn(rate.Mean, (int)row[0]),
                    row => row,
                    moments => new Rate(moments.Mean[0]),
                    (moments, rate) => moments.Weight * (moments.Mean[0] * Log(rate.Mean) - rate.Mean)
                )
                .On("visits"),
            canDraw: false
        ),
    };

    public static IEnumerable<object[]> Cells =>
        from family in Families.Keys
        from structure in Structures
        select new object[] { family, structure };

    /// <summary>Every twentieth row has no observation.</summary>
    private static Dataset Table
    {
        get
        {
            string[] names = [.. "t1 t2 wait f1 f2 f3 f4 lower upper calls count q1 q2 q3 q4 y visits".Split(' ')];
            var values = names
                .Select(name => Numbers("composed", name))
                .Append([.. Numbers("composed", "wait").Select(wait => Pow(wait, 3))]);
            var gapped = values.Select(column => column.Select((value, row) => row % 20 == 19 ? NaN : value));
            var classes = Texts("composed", "kind")
                .Select(kind =>
                    kind switch
                    {
                        "late" => 0,
                        "early" => 1,
                        _ => NaN,
                    }
                );
            return Dataset
                .FromColumns([.. gapped, Numbers("composed", "x"), classes])
                .WithNames([.. names, "spell", "x", "class"]);
        }
    }

    [Theory]
    [MemberData(nameof(Cells))]
    public void A_family_works_in_a_mixture_and_in_a_chain(string family, string structure) =>
        Families[family](structure);

    private static Action<string> Cross<T>(
        Family<T> plain,
        bool keepsRows = false,
        bool canDraw = true,
        bool fillsSpace = false
    ) =>
        structure =>
        {
            var family = structure == "noise" ? plain.WithNoise() : plain;
            var draws = canDraw && (structure != "noise" || fillsSpace);
            var table = Table;
            string[] covariates = structure == "covariates" ? ["x"] : [];

            MixtureSpec<T> MixtureOf(int size) =>
                structure == "labels"
                    ? Mixture.Of(family, size).WithLabels("class")
                    : Mixture.Of(family, size).WithWeightsFrom(covariates);
            MarkovSpec<T> ChainOf(int size) =>
                structure == "labels"
                    ? HiddenMarkov.Of(family, size).WithLabels("class")
                    : HiddenMarkov.Of(family, size).WithTransitionsFrom(covariates);

            var (mixture, ofMixture) = CheckShared(MixtureOf, table, model => model.DefaultPrior);
            Near(
                ofMixture.LogLikelihood.Value,
                mixture.Spec.Predict(ofMixture.Parameters, table).OrThrow().Select("logDensity").Column(0).Sum(),
                1e-8
            );
            Assert.NotEmpty(mixture.StandardErrors(ofMixture, ErrorMethod.Bootstrap(4)).OrThrow().Estimates);
            CheckDraws(draws, () => mixture.Spec.Sample(ofMixture.Parameters, table.RowCount, 1, table), MixtureOf(2));
            if (structure is "plain" or "noise")
                CheckParts(family, table, ofMixture, keepsRows);

            var (chain, ofChain) = CheckShared(ChainOf, table, model => model.DefaultPrior);
            Assert.True(ofChain.LogLikelihood > ofMixture.LogLikelihood);
            Assert.Equal(table.RowCount, chain.Spec.Filter(ofChain.Parameters, table).OrThrow().RowCount);
            CheckDraws(draws, () => chain.Spec.Sample(ofChain.Parameters, table.RowCount, 1, table), ChainOf(2));

            var forecast = chain.Spec.Forecast(ofChain.Parameters, table, ahead: 3);
            if (structure == "covariates")
                Assert.Contains("covariates", Failure(forecast).Message);
            else
                Near(1, forecast.OrThrow().Select("probability1", "probability2").Row(2).Sum(), 1e-12);

            if (structure == "plain")
            {
                var nested = HiddenMarkov.Of(HiddenMarkov.MixturesOf(family, 2), 1).Bind(table).OrThrow();
                Near(ofMixture.LogLikelihood.Value, nested.Fit(starts: 4).OrThrow().LogLikelihood, 1e-4);
            }
        };

    /// <summary>
    /// The fit, its errors, a prior, a hold, other schedules, saving, prediction and the choice of size.
    /// </summary>
    private static (TModel, Fit<TParams>) CheckShared<TModel, TParams>(
        Func<int, Spec<TModel, TParams, LatentStatistics>> specOf,
        Dataset table,
        Func<TModel, Prior> priorOf
    )
        where TModel : Model<TParams, LatentStatistics>, ISized<TParams>
    {
        var spec = specOf(2);
        var model = spec.Bind(table).OrThrow();
        var fit = model.Fit(starts: 4).Converged();
        var last = model.Coordinates.Names(fit.Parameters)[^1];

        Assert.Contains(model.StandardErrors(fit).OrThrow().Estimates, estimate => estimate.StandardError > 0);
        Assert.InRange(
            model.WithPrior(priorOf(model)).Fit(fit.Parameters).Converged().LogLikelihood.Value
                - fit.LogLikelihood.Value,
            -5,
            1e-5
        );
        Near(
            fit.LogLikelihood.Value,
            model
                .Holding(last, model.Coordinates.Values(fit.Parameters)[^1])
                .Fit(fit.Parameters)
                .Converged()
                .LogLikelihood,
            1e-4
        );
        Near(
            fit.LogLikelihood.Value,
            model
                .Fit(
                    fit.Parameters,
                    model.Steps.E >> model.Steps["M1"] >> model.Steps.E >> model.Steps["M2"],
                    Stop.After(3)
                )
                .OrThrow()
                .LogLikelihood,
            1e-4
        );

        var reopened = SavedFit.FromJson<TParams>(SavedFit.Of(model, fit).ToJson()).OrThrow().Fit.Parameters;
        Near(
            spec.Predict(fit.Parameters, table).OrThrow().Column(1),
            spec.Predict(reopened, table).OrThrow().Column(1),
            1e-12
        );

        var search = new Search<TModel, TParams, LatentStatistics>
        {
            Fit = (own, _) => own.Fit(starts: 1, stop: Stop.After(5)),
        };
        Assert.Equal(
            [2, 3],
            search.Among([spec, specOf(3)], table).OrThrow().Select(candidate => candidate.Size).Distinct().Order()
        );
        return (model, fit);
    }

    private static void CheckDraws<TModel, TParams>(
        bool canDraw,
        Func<Dataset> draw,
        Spec<TModel, TParams, LatentStatistics> spec
    )
        where TModel : Model<TParams, LatentStatistics>
    {
        if (canDraw)
            Assert.True(spec.Bind(draw()).IsRight);
        else
            Assert.Contains("has no sampler", Assert.Throws<ArgumentException>(draw).Message);
    }

    /// <summary>The rows in shards, and in chunks that are read on each pass.</summary>
    private static void CheckParts<T>(Family<T> family, Dataset table, Fit<MixtureParameters<T>> fit, bool keepsRows)
    {
        Dataset[] halves =
        [
            .. Enumerable
                .Range(0, table.RowCount)
                .Select(table.Row)
                .Chunk(200)
                .Select(rows => Dataset.FromRows(rows).WithNames(table.Names)),
        ];
        var sharded = ShardRecipe.Mixture(family, 2).Create(halves);
        var streamed = Mixture.FromChunks(halves, family, 2);

        if (keepsRows)
        {
            Assert.Contains("needs every row", Failure(sharded).Message);
            Assert.Contains("needs every row", Failure(streamed).Message);
            return;
        }
        Near(fit.LogLikelihood.Value, sharded.OrThrow().Estep(fit.Parameters).OrThrow().LogLikelihood, 1e-8);
        Near(fit.LogLikelihood.Value, streamed.OrThrow().Estep(fit.Parameters).OrThrow().LogLikelihood, 1e-8);
    }

    private sealed record Rate([Positive] double Mean);

    private sealed record Logistic(double Location, [Positive] double Scale)
    {
        public double LogDensity(double x)
        {
            var z = Abs(x - Location) / Scale;
            return -z - 2 * Log(1 + Exp(-z)) - Log(Scale);
        }
    }
}
