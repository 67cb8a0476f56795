namespace EmFunctional;

// The laws on a user's accelerator and stopping rule. Either may be unlucky on one run, so a case breaks the law only
// if it goes wrong in several more cases too.
internal sealed partial class Case<TData, TParams, TStats>
{
    private const int OtherCases = 6;

    private const int OtherCasesThatMustAgree = 3;

    /// <summary>A plain run that is shorter than this leaves an accelerator no time to get ahead.</summary>
    private const int FewestIterationsToJudge = 5;

    /// <summary>
    /// A plain run of this many passes has a rate of about 0.85, and leaves an accelerator room to help.
    /// </summary>
    private const int PassesOfSlowRun = 50;

    /// <summary>A rule's estimate of what is left may be this many times too small.</summary>
    private const double PromiseMargin = 10;

    /// <summary>
    /// With no promise, a rule is still wrong to say converged when the next cycle makes this much progress.
    /// </summary>
    private const double NotableProgress = 1e-2;

    /// <summary>A rule has this many iterations to fire after the default rule has.</summary>
    private const int IterationsOfGrace = 200;

    /// <summary>The accelerator that is the schedule under test, if it is one.</summary>
    private EmSchedule<TParams, TStats>? AcceleratorInCycle => CycleFacts.PlainCycle is null ? null : Cycle;

    /// <summary>
    /// The engine keeps a wrong accelerator from giving wrong answers, so its mistake shows as slowness.
    /// </summary>
    private Finding Acceleration() => InSeveralCases(one => one.CompareWithPlainCycle());

    private Finding Stopping() => InSeveralCases(one => one.CompareWithLongerRun());

    private Finding InSeveralCases(Func<Case<TData, TParams, TStats>, Finding> check)
    {
        bool IsBrokenToo(int index)
        {
            var otherSeed = seed.Split(SeedStream.OtherCases).Split(index);
            var other = new Case<TData, TParams, TStats>(recipe, recipe.DataOf(otherSeed), otherSeed, watch);
            return check(other) is Finding.Broken;
        }

        var first = check(this);
        var agreeing = Enumerable.Range(1, OtherCases).Where(IsBrokenToo).Take(OtherCasesThatMustAgree);
        var wasOnlyUnlucky = first is Finding.Broken && agreeing.Count() < OtherCasesThatMustAgree;
        return wasOnlyUnlucky ? Finding.Fine : first;
    }

    private Finding CompareWithPlainCycle()
    {
        const string Cause =
            "Its proposals are no better than the plain cycle, or are refused: look for a wrong sign, a step length "
            + "that is inverted or NaN, or a memory that is never updated. "
            + "It may also be right, and not suit this model.";
        var start = NewStart();
        Finding Wrong(string what) => new Finding.Broken($"{Cycle} {what}.", start, Cause, ModelPart.Accelerator);

        var plain = StatesFrom(start, CycleFacts.PlainCycle!, Stop.Converged());
        if (plain[^1].Failure is { } failure)
            return new Finding.Discarded(failure.Message);

        var limit = plain[^1];
        bool HasArrived(State<TParams> state) => Shortfall(state, limit) <= NegligibleGain;
        var plainArrival = plain.First(HasArrived);

        var accelerated = StatesFrom(start, Cycle, Stop.When<TParams>(HasArrived) | Stop.Converged());
        var arrival = accelerated[^1];
        if (arrival.Failure is not null)
            return Wrong($"broke down where the plain cycle does not: {arrival.Failure.Message.TrimEnd('.')}");

        var ahead = accelerated.Zip(plain, (fast, slow) => Shortfall(slow, limit) - Shortfall(fast, limit));
        if (
            plainArrival.Iteration >= FewestIterationsToJudge
            && ahead.Max() <= Rounding.ErrorBound(limit.Objective ?? 0)
        )
            return Wrong($"was never ahead of the plain cycle, in {arrival.Iteration} iterations");
        if (plainArrival.ESteps >= PassesOfSlowRun && arrival.ESteps >= plainArrival.ESteps)
            return Wrong($"took {arrival.ESteps} passes, where the plain cycle takes {plainArrival.ESteps}");
        return Finding.Fine;
    }

    private Finding CompareWithLongerRun()
    {
        var start = NewStart();
        var rule = recipe.Rule!;
        Finding Wrong(string what, string cause) =>
            new Finding.Broken($"The rule \"{rule}\" {what}.", start, cause, ModelPart.StoppingRule);

        var converged = StatesFrom(start, Cycle, Stop.Converged())[^1];
        if (converged.Failure is { } failure)
            return new Finding.Discarded(failure.Message);

        var states = RunFrom(start, Cycle).Take(converged.Iteration + IterationsOfGrace).ToArray();
        var stopped = Enumerable.Last(states.Until(rule));
        if (Enumerable.Last(states.Until(rule)).Iteration != stopped.Iteration)
            return Wrong(
                "stops the same run at another iteration the second time",
                "It keeps its memory outside the run, or changes it."
            );

        var isOnlyALimit = rule.AllowedGain == 0;
        if (stopped.Status is null && !isOnlyALimit && (converged.Status == Status.Converged || !FiresNearTheMaximum()))
        {
            var neverFires = "does not fire, long after the run has converged";
            return Wrong(neverFires, "Look for a comparison that is the wrong way round, or a ratio that becomes 0/0.");
        }
        if (stopped.Status != Status.Converged || stopped.Iteration + 1 >= states.Length)
            return Finding.Fine;

        const string Early = "It fires too early: look for a wrong sign, a missing absolute value or an inverted rate.";
        var fired = $"says converged at iteration {stopped.Iteration}";
        var left = Shortfall(stopped, states[^1]);
        if (stopped.Objective is not null && left > PromiseMargin * recipe.RemainingGain + NegligibleGain)
            return Wrong($"{fired} with {Roughly(left)} left to gain, not {Roughly(recipe.RemainingGain)}", Early);

        var next = Shortfall(stopped, states[stopped.Iteration + 1]);
        var makesNoPromise = double.IsInfinity(recipe.RemainingGain);
        return makesNoPromise && next > NotableProgress
            ? Wrong($"{fired}, but the next cycle gains {Roughly(next)}", Early)
            : Finding.Fine;
    }

    /// <summary>Where the cycle is too slow to converge, an accelerated run takes it most of the way.</summary>
    private bool FiresNearTheMaximum()
    {
        var near = StatesFrom(NewStart(), Cycle.Accelerate(), Stop.Converged(NegligibleGain))[^1];
        var last = StatesFrom(near.Parameters, Cycle, recipe.Rule!)[^1];
        return near.Status != Status.Converged
            || last.Status != Status.IterationLimit
            || last.Iteration < MostPlainIterations;
    }

    private State<TParams>[] StatesFrom(TParams start, EmSchedule<TParams, TStats> schedule, Stop stop) =>
        [.. RunFrom(start, schedule).Until(stop | Stop.After(MostPlainIterations))];

    /// <summary>
    /// How far a state is from a later one: in the objective, or else in the values, as a share of their scale.
    /// </summary>
    private double Shortfall(State<TParams> state, State<TParams> later) =>
        later.Objective - state.Objective ?? RelativeDistance(later.Parameters, state.Parameters);
}
