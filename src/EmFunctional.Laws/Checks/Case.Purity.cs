namespace EmFunctional;

// The law that needs no mathematics. Each function is called twice, and the numbers in its arguments are compared with
// copies that were taken before.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>A memory shows only in the cycles after the first.</summary>
    private const int CyclesToRepeat = 4;

    /// <summary>Of a function that gives something for each row, so many rows are compared.</summary>
    private const int RowsToRepeat = 3;

    /// <summary>No function changes its input, and each gives the same answer twice.</summary>
    private Finding Purity()
    {
        var start = NewStart();
        var calls = CallsOfEstep(start).Concat(CallsAfterEstep(start)).Concat(CallsOfSchedules(start));
        return Finding.First(calls.SelectMany(call => CallTwice(call, start)));
    }

    private IEnumerable<Call> CallsOfEstep(TParams start)
    {
        var pieces = model.Pieces;
        if (IsExact)
            yield return new("E", () => model.Estep(start).OrThrow(), ModelPart.Estep, ModelPart.LogLikelihood);
        if (pieces.Sampler is { } sampler)
            yield return new("The sampler", () => sampler(start, seed), ModelPart.Sampler);
        if (pieces.BeginEstepState is not { } begin)
            yield break;

        yield return new("The E-step's beginning", () => begin(start, seed), ModelPart.Estep);

        var state = begin(start, seed);
        object Sweep() => IsChain ? pieces.Chain!(start, state, seed) : pieces.ImproveBound!(start, state);
        yield return new("E", Sweep, ModelPart.Estep) { Argument = ("state", state) };
    }

    private IEnumerable<Call> CallsAfterEstep(TParams start)
    {
        var pieces = model.Pieces;
        var statistics = StatisticsAt(start);
        Call OnStatistics(string name, Func<object?> run, ModelPart part) =>
            new(name, run, part) { Argument = ("statistics", statistics) };

        if (IsValid(OwnCycle))
            yield return OnStatistics("M", () => model.Mstep(statistics, start).OrThrow(), ModelPart.Mstep);
        if (pieces.Q is { } q)
            yield return OnStatistics("Q", () => q(statistics, start), ModelPart.Q);
        if (pieces.Score is { } score)
            yield return OnStatistics("The score", () => score(statistics, start), ModelPart.Score);
        if (pieces.GradientOfQ is { } gradient)
            yield return OnStatistics("The gradient of Q", () => gradient(statistics, start), ModelPart.GradientOfQ);
        if (model.Has(Piece.Posterior))
            yield return OnStatistics(
                "The posterior draw",
                () => DrawPosterior(statistics, seed).Case,
                ModelPart.Posterior
            );

        if (pieces.Start is { } own)
            yield return new("The start", () => own(pieces.StartCount - 1, seed).Case, ModelPart.Starts);
        if (pieces.Moves is { } moves)
            yield return new("The moves", () => moves(start, seed), ModelPart.Starts);
        if (pieces.LabelOrder is { } putInOrder)
            yield return new("The label order", () => putInOrder(start), ModelPart.LabelOrder);
        if (pieces.Rows is { } rows)
            yield return new("The rows", () => rows(start).Take(RowsToRepeat), ModelPart.Rows);
        if (pieces.Completions is { } completions)
            yield return new("The completions", () => completions(start).Take(RowsToRepeat), ModelPart.Completions);
        if (pieces.Batch is { } batch)
            yield return new("A batch", () => batch(start, 0, Batches), ModelPart.Batches);
        if (pieces.Tempered is { } tempered)
            yield return new("The tempered E-step", () => tempered(start, TestedPower), ModelPart.Tempering);
        if (pieces.ExpectedInformation is { } information)
            yield return new("The expected information", () => information(start), ModelPart.ExpectedInformation);
        if (pieces.MissingInformation is { } missing)
            yield return new("The missing information", () => missing(start), ModelPart.MissingInformation);
        if (pieces.Resample is { } resample)
            yield return new("Resampling", () => FirstPassOf(resample(seed), start), ModelPart.Resampling);
        if (pieces.Simulate is { } simulate)
            yield return new("The simulation", () => FirstPassOf(simulate(start, seed), start), ModelPart.Simulation);

        yield return new("The warnings", () => pieces.Warnings(start).Count(), ModelPart.Warnings);
    }

    private IEnumerable<Call> CallsOfSchedules(TParams start)
    {
        RealVector[] Path(EmSchedule<TParams, TStats> schedule, int cycles) =>
            [.. FirstCycles(model, start, schedule, cycles).Select(step => Snapshot.Numbers(step.Parameters))];

        var estep = IsSampled ? MonteCarloEstep : model.Steps.E;
        foreach (var step in OwnSteps.Where(step => IsValid(estep >> step)))
            yield return new($"{step}", () => Path(estep >> step, cycles: 1), LikeliestIn(estep >> step))
            {
                RunsSteps = true,
            };

        // The model's own functions have been found pure by now, so what is left is what the schedule brings.
        yield return new($"{Cycle}", () => Path(Cycle, CyclesToRepeat), LikeliestIn(Cycle)) { RunsSteps = true };
    }

    private ModelPart LikeliestIn(EmSchedule<TParams, TStats> schedule)
    {
        if (model.Describe(schedule).PlainCycle is not null)
            return ModelPart.Accelerator;
        if (schedule.Parts.Any(IsGibbsStep))
            return ModelPart.Posterior;
        return model.Describe(schedule) is { IsUnguarded: true, IsRandom: false }
            ? ModelPart.UnguardedStep
            : ModelPart.Mstep;
    }

    /// <summary>A model is compared by what it makes of the start.</summary>
    private object? FirstPassOf(Either<EmError, Model<TParams, TStats>> other, TParams start)
    {
        if (!other.TryGet(out var made, out _))
            return null;
        return made.Pieces is { Estep: null, Sampler: { } sampler } ? sampler(start, seed) : made.Estep(start).Case;
    }

    private IEnumerable<Finding> CallTwice(Call call, TParams start)
    {
        const string Writes =
            "It writes to an array or object that it was given or has captured. "
            + "Copy it, or use the immutable value types.";
        const string Remembers =
            "It keeps something between calls, in a captured variable or a mutable memory, or draws from another "
            + "generator than its seed's.";

        Finding Unchanged(RealVector copy, object? value, string what, string cause)
        {
            var now = Snapshot.Numbers(value);
            return copy == now
                ? Finding.Fine
                : new Finding.Broken($"{call.Name} {what}: {copy} became {now}.", NewStart(), cause, call.Suspects);
        }

        (string Name, object? Value)[] inputs =
        [
            ("its parameters", start),
            ("the data", Data),
            ($"its {call.Argument.Name}", call.Argument.Value),
        ];
        RealVector[] copies = [.. inputs.Select(input => Snapshot.Numbers(input.Value))];
        var answer = Snapshot.Numbers(call.Answer());

        foreach (var (input, copy) in inputs.Zip(copies))
            yield return Unchanged(copy, input.Value, $"changed {input.Name}", Writes);
        yield return Unchanged(answer, call.Answer(), "gave another answer the second time", Remembers);
    }

    /// <summary>One of the model's functions with its arguments, and the parts that it runs.</summary>
    private sealed record Call(string Name, Func<object?> Run, params ModelPart[] Suspects)
    {
        /// <summary>What it is given besides the parameters.</summary>
        public (string Name, object? Value) Argument { get; init; }

        /// <summary>Whether it moves the parameters, and so may hand a function some that it need not take.</summary>
        public bool RunsSteps { get; init; }

        /// <summary>Runs it, and blames it for any exception that no function of the model has owned.</summary>
        public object? Answer()
        {
            try
            {
                return Run();
            }
            catch (Exception fault)
                when (Watch.Rename(fault, throwers =>
                        throwers.Length == 0 || RunsSteps ? [.. throwers, .. Suspects] : throwers
                    )
                )
            {
                throw;
            }
        }
    }
}
