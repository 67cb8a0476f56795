namespace EmFunctional;

/// <summary>What a step promises, which decides where it may stand in a schedule and which laws it must obey.</summary>
public enum StepKind
{
    /// <summary>Computes the statistics that later steps use.</summary>
    Expect,

    /// <summary>Maximises Q over its blocks: an M-step or a conditional one.</summary>
    Maximize,

    /// <summary>Raises Q: a step of generalised EM.</summary>
    Raise,

    /// <summary>Raises the observed likelihood directly, as in ECME. The statistics are then out of date.</summary>
    Likelihood,

    /// <summary>
    /// Raises the likelihood from the statistics of its own parameters, but not through Q, as parameter expansion does.
    /// It must follow E directly.
    /// </summary>
    Expanded,

    /// <summary>Promises nothing, so a fall is not an error.</summary>
    Unguarded,
}
