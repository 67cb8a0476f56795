namespace EmFunctional.Cli;

/// <summary>What a command hands over to be fitted and reported.</summary>
/// <param name="Model">The model, with any prior but without holds.</param>
/// <param name="Title">A line that says what was fitted to what.</param>
/// <param name="Settings">What a saved fit needs besides the parameters.</param>
internal sealed record Job<TParams, TStats>(Model<TParams, TStats> Model, string Title, Settings Settings)
{
    /// <summary>The prior for --sample, when the fit itself has none.</summary>
    public Func<Prior>? SamplingPrior { get; init; }

    /// <summary>The settings to save, where those depend on the estimate.</summary>
    public Func<TParams, Settings>? SavedSettings { get; init; }

    /// <summary>The numbers to report in place of the coordinates.</summary>
    public ReportedValues<TParams>? Reported { get; init; }

    /// <summary>Whether a parameter, by its name, is reported.</summary>
    public Func<string, bool> Shows { get; init; } = _ => true;

    /// <summary>The checks of the model's own results that call for action.</summary>
    public Func<TParams, IEnumerable<string>> Warnings { get; init; } = _ => [];

    /// <summary>The model's own pictures.</summary>
    public Func<TParams, IEnumerable<Figure>> Figures { get; init; } = _ => [];

    /// <summary>The model's own results.</summary>
    public Func<TParams, IEnumerable<Section>> Sections { get; init; } = _ => [];

    /// <summary>Those that need a converged fit, and the number of parameters that are held.</summary>
    public Func<Fit<TParams>, int, IEnumerable<Section>> Tests { get; init; } = (_, _) => [];

    /// <summary>
    /// For an image: a set number of plain iterations is the normal use, and the values are too many to print.
    /// </summary>
    public int? FixedIterations { get; init; }

    /// <summary>False where the fit is only a means to an end, and gets standard errors only if --se asks.</summary>
    public bool NeedsErrors { get; init; } = true;

    /// <summary>The parameters of --start → the same in the model's own form.</summary>
    public Func<TParams, TParams> AsStart { get; init; } = saved => saved;

    /// <summary>The cycle, unless --schedule gives one.</summary>
    public EmSchedule<TParams, TStats>? Schedule { get; init; }

    /// <summary>Whether the fit ended at its iteration limit, and that is the normal end for this job.</summary>
    public bool RanItsFixedIterations(Fit<TParams> fit) =>
        fit.Status == Status.IterationLimit && FixedIterations is not null;
}

/// <summary>Functions of the parameters that are never negative, such as fitted counts.</summary>
internal sealed record ReportedValues<TParams>(ValueList<string> Names, Func<TParams, RealVector> Values);
