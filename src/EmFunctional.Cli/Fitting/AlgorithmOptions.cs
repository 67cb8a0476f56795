namespace EmFunctional.Cli;

/// <summary>Reads the options that say what is held, how to iterate and when to stop.</summary>
internal static class AlgorithmOptions
{
    /// <summary>The log-likelihood that may be left to gain, as in <see cref="Stop.Converged"/>.</summary>
    private const double DefaultTolerance = 1e-10;

    /// <summary>High enough for plain EM on a slow problem, and still an end to a fit that cannot converge.</summary>
    private const int DefaultIterationLimit = 10_000;

    /// <summary>The model under every --hold.</summary>
    public static Model<TParams, TStats> WithHolds<TParams, TStats>(Arguments arguments, Model<TParams, TStats> model)
    {
        foreach (var hold in arguments.Repeated(Options.Hold))
            model = WithHold(model, hold);
        return model;
    }

    /// <summary>The rule of --tol and --max-iter. A job with a set number of iterations runs them all.</summary>
    public static Stop StoppingRule(Arguments arguments, int? fixedIterations)
    {
        var defaultTolerance = fixedIterations is null ? DefaultTolerance : 0;
        var tolerance = arguments.NonNegativeNumber(Options.Tolerance) ?? defaultTolerance;

        var defaultLimit = fixedIterations ?? DefaultIterationLimit;
        var limit = arguments.Integer(Options.MostIterations, 0, Limits.Iterations) ?? defaultLimit;

        return Stop.Converged(tolerance) | Stop.After(limit);
    }

    /// <summary>The cycle of the first --schedule, under the accelerator of --accelerate.</summary>
    public static EmSchedule<TParams, TStats> Schedule<TParams, TStats>(
        Arguments arguments,
        Job<TParams, TStats> job,
        Model<TParams, TStats> model
    )
    {
        var written = arguments.Repeated(Options.Schedule).FirstOrDefault();
        var cycle = written is null ? job.Schedule ?? model.Schedule : model.Steps.Parse(written).OrThrow();

        var chosen = arguments.Choice(Options.Accelerate, "auto", "none", "squarem", "anderson", "quasi-newton");
        var byDefault = job.FixedIterations is null ? "auto" : "none";
        return (chosen ?? byDefault) switch
        {
            "auto" => cycle.Accelerate(),
            "squarem" => cycle.Squarem(),
            "anderson" => cycle.Anderson(),
            "quasi-newton" => cycle.QuasiNewton(),
            _ => cycle,
        };
    }

    /// <summary>Every --schedule as it is written, if there are several to compare, and otherwise none.</summary>
    public static EmSchedule<TParams, TStats>[] SchedulesToCompare<TParams, TStats>(
        Arguments arguments,
        Model<TParams, TStats> model
    )
    {
        var written = arguments.Repeated(Options.Schedule);
        if (written.Length < 2)
            return [];

        EmSchedule<TParams, TStats> Parse(string text) =>
            model.Steps.Parse(text).TryGet(out var schedule, out var error)
                ? schedule
                : throw new UsageException($"--schedule \"{text}\": {error.Describe(arguments.Wording)}");

        return Array.ConvertAll(written, Parse);
    }

    /// <summary>Applies "name", "name=value" or "name=value,value".</summary>
    private static Model<TParams, TStats> WithHold<TParams, TStats>(Model<TParams, TStats> model, string hold)
    {
        // The name of an indicator, such as beta[y,g=b], has an equals sign of its own inside the brackets.
        var afterBrackets = hold.LastIndexOf(']') + 1;
        var equalsSign = hold.IndexOf('=', afterBrackets);
        if (equalsSign < 0)
            return model.Holding(hold.Trim());

        double ParseValue(string text) =>
            Arguments.Parse(text) ?? throw new UsageException($"--hold takes name or name=value, not \"{hold}\".");

        var name = hold[..equalsSign].Trim();
        var values = hold[(equalsSign + 1)..].Split(',');
        return model.Holding(name, Array.ConvertAll(values, ParseValue));
    }
}
