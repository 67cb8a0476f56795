namespace EmFunctional;

/// <summary>
/// The E-step of SAEM: a running average s ← s + γ (draw − s), where γ is 1 during the burn-in.
/// <para>
/// With few units, noise alone takes a variance to zero: each M-step on one draw of n units shrinks it by about 1/n,
/// and once it is small the draws no longer move its mean. Two things prevent that (Lavielle 2014, chapter 9). The
/// draws are at first made as if no variance had fallen fast, and each iteration averages enough chains to make the
/// noise in the variances small.
/// </para>
/// </summary>
/// <param name="burnIn">The iterations before averaging begins; null to go on until the drift has ended.</param>
/// <param name="decay">After that γ is t^−decay.</param>
/// <param name="draws">The draws in each iteration; null to take as many as the variances need.</param>
internal sealed class SaemStep<TParams, TStats>(int? burnIn, double decay, int? draws)
{
    /// <summary>The floor under a variance falls by this factor in each iteration, so by 170 in a hundred.</summary>
    private const double Cooling = 0.95;

    /// <summary>
    /// The relative noise that an iteration may leave in a variance, which is that of 800 normal units.
    /// </summary>
    private const double WantedNoise = 0.05;

    /// <summary>That many chains bring six units to the wanted noise.</summary>
    private const int MostChains = 128;

    /// <summary>A burn-in has forgotten its start when it is this many times as long as the values' memory.</summary>
    private const int MemoriesPerBurnIn = 40;

    /// <summary>A slow run gains a chain in so many iterations, so that its drift stands out from the noise.</summary>
    private const int IterationsPerChain = 16;

    /// <summary>
    /// Towards a variance of zero the memory never ends. After so many draws, the lack of drift is enough.
    /// </summary>
    private const int DrawsThatShowDrift = 40_000;

    /// <summary>A fifth of a standard error, which is about the noise of the run.</summary>
    private const double GainLeftAtZero = 0.02;

    /// <summary>Among very many values some always seem to drift, so the burn-in ends here at the latest.</summary>
    private const int LongestBurnIn = 3000;

    public Position<TParams, TStats> Advance(
        RunContext<TParams, TStats> context,
        Position<TParams, TStats> position,
        Seed seed
    )
    {
        var model = context.Model;
        var memory = position.Recall<Memory>(this) ?? Begin(model, position);
        var isBurningIn = memory.Averaged == 0 && memory.Iterations < (burnIn ?? LongestBurnIn) && !memory.HasSettled;

        var warm = isBurningIn ? Annealed(model, position.Parameters, memory) : position.Parameters;
        var (halves, chains) = Draw(model, warm, memory, seed);
        var monoid = Monoid<TStats>.Derived!;
        var drawn =
            halves.Length == 1
                ? halves[0]
                : monoid.Blend(halves[0], halves[1], (double)(memory.Count / 2) / memory.Count);

        var next = memory with { Iterations = memory.Iterations + 1, Chains = chains };
        if (isBurningIn)
        {
            var isAnnealing = !Contents<TParams>.AreEqual(warm, position.Parameters);
            next = WithDrift(WithNoise(next, model, halves, warm), model, position, isAnnealing);
        }
        else
        {
            var mean =
                memory.Averaged == 0 ? drawn : monoid.Blend(memory.Mean, drawn, Math.Pow(memory.Averaged + 1, -decay));
            next = next with { Mean = mean, Averaged = memory.Averaged + 1 };
        }

        var stepped = position with
        {
            Statistics = isBurningIn ? drawn : next.Mean,
            EstepState = chains[0],
            ESteps = position.ESteps + memory.Count,
        };
        var ofDefaults = burnIn is null && draws is null ? CycleTraits.KeptWarm : CycleTraits.None;
        return stepped
            .Marked(ofDefaults | (isBurningIn ? CycleTraits.Provisional : TraitsOfAveraging(next)))
            .Remember(this, next);
    }

    /// <summary>
    /// Once the burn-in has settled, averaging only takes out noise, and a fifth of the run is enough for that.
    /// </summary>
    private static CycleTraits TraitsOfAveraging(Memory memory) =>
        !memory.HasSettled ? CycleTraits.None
        : memory.Averaged < Math.Max(3 * Drift.DefaultWindow, memory.Iterations / 5) ? CycleTraits.Provisional
        : CycleTraits.Exhausted;

    private Memory Begin(Model<TParams, TStats> model, Position<TParams, TStats> position)
    {
        var variances = Variances.In(model, position.Parameters);
        var first = variances.Length > 0 ? model.Coordinates.Values(position.Parameters) : [];
        return new(
            first,
            variances,
            Noise: 0 * first,
            Count: draws ?? (variances.Length > 0 ? 2 : 1),
            Chains: [position.EstepState]
        );
    }

    /// <summary>
    /// A burn-in of a given length has a floor in its first half only, so that it ends at the true values.
    /// </summary>
    private TParams Annealed(Model<TParams, TStats> model, TParams parameters, Memory memory) =>
        memory.Variances.Length == 0 || 2 * memory.Iterations >= burnIn
            ? parameters
            : Variances.Raised(
                model.Coordinates,
                parameters,
                memory.Variances,
                Math.Pow(Cooling, memory.Iterations) * memory.First
            );

    /// <summary>The mean statistics of each half of the chains. A new chain branches off from an old one.</summary>
    private static (TStats[] Halves, object?[] Chains) Draw(
        Model<TParams, TStats> model,
        TParams parameters,
        Memory memory,
        Seed seed
    )
    {
        var chains = new object?[memory.Count];
        TStats Sweep(int chain)
        {
            var state = memory.Chains[chain % memory.Chains.Length];
            (var statistics, chains[chain]) = MonteCarloMean.Of(
                model,
                parameters,
                state,
                1,
                seed.Split(chain),
                threads: 1
            );
            return statistics;
        }

        var halves = Enumerable.Range(0, memory.Count).Select(Sweep).Chunk((memory.Count + 1) / 2);
        return ([.. halves.Select(half => Monoid<TStats>.Derived!.Mean(half))], chains);
    }

    /// <summary>
    /// If the M-steps on two halves give a variance as a and b, then (a − b)/(a + b) has about the relative noise of
    /// the M-step on both. Its square, times the number of chains, is averaged over the iterations.
    /// </summary>
    private Memory WithNoise(Memory memory, Model<TParams, TStats> model, TStats[] halves, TParams parameters)
    {
        if (
            draws is not null
            || halves.Length < 2
            || !halves.Select(half => model.Mstep(half, parameters)).Collect().TryGet(out var results, out _)
        )
            return memory;

        var a = model.Coordinates.Values(results[0]);
        var b = model.Coordinates.Values(results[1]);
        int[] variances = [.. memory.Variances.Where(index => a[index] >= 0 && b[index] >= 0)];
        double Squared(int index) =>
            a[index] + b[index] > 0 ? memory.Count * Math.Pow((a[index] - b[index]) / (a[index] + b[index]), 2) : 0;

        var noise = memory.Noise + (RealVector.Generate(a.Count, Squared) - memory.Noise) / memory.Iterations;
        var needed = variances.Select(index => noise[index]).DefaultIfEmpty().Max() / (WantedNoise * WantedNoise);
        return memory with
        {
            Variances = variances,
            Noise = noise,
            Count = (int)Math.Clamp(Math.Ceiling(needed), 2, MostChains),
        };
    }

    private Memory WithDrift(
        Memory memory,
        Model<TParams, TStats> model,
        Position<TParams, TStats> position,
        bool isAnnealing
    )
    {
        if (burnIn is not null)
            return memory;
        if (!model.Has(Piece.Coordinates) && position.Evaluated?.LogLikelihood is null)
            return memory with { HasSettled = memory.Iterations >= 3 * Drift.DefaultWindow };

        var state = new StateSummary(position.ToState(model.RunInfo, position.Iteration, CycleTraits.Noisy));
        var leastChains =
            draws is null && memory.Iterations > 3 * Drift.DefaultWindow
                ? Math.Min(memory.Iterations / IterationsPerChain, MostChains)
                : 0;
        var next = memory with { Drift = memory.Drift.With(state), Count = Math.Max(memory.Count, leastChains) };
        if (isAnnealing || !next.Drift.IsDue(Drift.DefaultWindow))
            return next;

        // A variance of n units that creeps to zero has n/2t left to gain after t iterations, and its noise is 2/n.
        bool HasAllButVanished(int index) =>
            state.Objective is null
            && memory.Variances.Contains(index)
            && state.Values[index] < next.Drift.History[memory.Iterations / 2][index]
            && memory.Noise[index] * memory.Iterations > 1 / GainLeftAtZero;

        int[] drifting =
        [
            .. next.Drift.Drifting(state, Drift.DefaultTolerance).Where(index => !HasAllButVanished(index)),
        ];
        if (memory.Iterations * memory.Count < DrawsThatShowDrift)
            return next with
            {
                HasSettled = drifting.Length == 0 && memory.Iterations >= MemoriesPerBurnIn * next.Drift.Memory(),
            };

        // A value that only wanders seems to drift half of the time, so one look in which it does not is enough.
        int[] always = [.. drifting.Intersect(memory.AlwaysDrifting ?? drifting)];
        return next with { AlwaysDrifting = always, HasSettled = always.Length == 0 };
    }

    /// <param name="First">The values at the start.</param>
    /// <param name="Variances">The indices of those that may be variances.</param>
    /// <param name="Noise">For each value, the squared relative noise of one chain.</param>
    /// <param name="Count">The number of chains for the next iteration.</param>
    /// <param name="Chains">Their states, which are null for independent draws.</param>
    private sealed record Memory(RealVector First, int[] Variances, RealVector Noise, int Count, object?[] Chains)
    {
        public int Iterations { get; init; }

        public Drift Drift { get; init; } = Drift.Empty;

        /// <summary>The values that have drifted at every look since the draws were enough to tell.</summary>
        public int[]? AlwaysDrifting { get; init; }

        public bool HasSettled { get; init; }

        /// <summary>The running average, of so many iterations.</summary>
        public TStats Mean { get; init; } = default!;

        public int Averaged { get; init; }
    }
}
