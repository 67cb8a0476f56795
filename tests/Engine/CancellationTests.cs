namespace EmFunctional.Tests;

/// <summary>
/// The token is cancelled from inside the model's own functions, and the calls after that are counted.
/// </summary>
public sealed class CancellationTests : IDisposable
{
    /// <summary>
    /// The points of one gradient of Q and a pass, with room to spare. A whole method makes far more.
    /// </summary>
    private const int MostLateCalls = 10;

    private readonly CancellationTokenSource source = new();
    private int calls;
    private int cancelAt = int.MaxValue;

    public void Dispose() => source.Dispose();

    public static IEnumerable<object[]> WorkAndShares()
    {
        string[] kinds = ["Oakes", "Score", "Sem", "Hessian", "MonteCarloLouis", "Bootstrap", "Diagnose", "Posterior"];
        double[] shares = [0.05, 0.3, 0.6];
        return kinds.SelectMany(work => shares.Select(share => new object[] { work, share }));
    }

    [Theory]
    [MemberData(nameof(WorkAndShares))]
    public void Work_after_the_fit_stops_promptly_wherever_it_is_cancelled(string work, double share)
    {
        var model = CountedLinkage();
        var fit = model.Fit(0.5).Converged();
        calls = 0;
        Assert.Null(FailureOf(work, model, fit));

        cancelAt = 1 + (int)(share * calls);
        calls = 0;

        Assert.IsType<EmError.Cancelled>(FailureOf(work, model, fit));
        Assert.InRange(calls - cancelAt, 0, MostLateCalls);
    }

    private EmError FailureOf(string work, Model<double, double> model, Fit<double> fit)
    {
        static EmError ErrorOf<T>(LanguageExt.Either<EmError, T> result) =>
            result.TryGet(out _, out var error) ? null : error;

        if (work == "Diagnose")
            return ErrorOf(model.Diagnose(fit, source.Token));
        if (work == "Posterior")
            return ErrorOf(model.SamplePosterior([0.5, 0.6], threads: 1, cancellation: source.Token));

        var method = work switch
        {
            "Oakes" => ErrorMethod.Oakes,
            "Score" => ErrorMethod.Score,
            "Sem" => ErrorMethod.Sem,
            "Hessian" => ErrorMethod.Hessian,
            "MonteCarloLouis" => ErrorMethod.MonteCarloLouis(200, threads: 1),
            _ => ErrorMethod.Bootstrap(20, parametric: true, threads: 1),
        };
        return ErrorOf(model.StandardErrors(fit, method, source.Token));
    }

    private Model<double, double> CountedLinkage(double first = 34) =>
        Model
            .Create(
                estep: (double lambda) => Counted(125 * lambda / (lambda + 2)),
                mstep: (x4, _) => (first + x4) / (first + 38 + x4),
                logLikelihood: lambda => first * Log(lambda) + 38 * Log(1 - lambda) + 125 * Log(2 + lambda)
            )
            .WithQ((x4, lambda) => Counted((first + x4) * Log(lambda) + 38 * Log(1 - lambda)))
            .WithSampler((lambda, seed) => Counted(Draw.Binomial(seed.CreateRandom(), 125, lambda / (lambda + 2))))
            .WithPosterior((x4, seed) => new BetaPrior("theta", 1, 1).Sample(seed.CreateRandom(), first + x4, 38))
            .WithSimulation((lambda, seed) => CountedLinkage(Draw.Binomial(seed.CreateRandom(), 197, lambda / 4)));

    private double Counted(double value)
    {
        calls++;
        if (calls == cancelAt)
            source.Cancel();
        return value;
    }
}
