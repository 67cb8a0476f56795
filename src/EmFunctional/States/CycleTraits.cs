namespace EmFunctional;

/// <summary>What the steps that led to a state say about how to judge it.</summary>
[Flags]
internal enum CycleTraits : byte
{
    None = 0,

    /// <summary>Some step need not ascend.</summary>
    Unguarded = 1,

    /// <summary>Some step drew random numbers or saw only part of the data, so changes are partly noise.</summary>
    Noisy = 2,

    /// <summary>Some step is still to come, so a small change does not mean convergence.</summary>
    Provisional = 4,

    /// <summary>A Monte Carlo step found that the remaining gain is below its tolerance.</summary>
    Exhausted = 8,

    /// <summary>The random step keeps its variances from collapsing by itself.</summary>
    KeptWarm = 16,
}
