namespace EmFunctional.Benchmarks;

/// <summary>How the library's answer compares with the reference.</summary>
internal enum Outcome
{
    Right,

    /// <summary>Not converged, or the maximum is at infinity and the fit says so, or an error is not given.</summary>
    Declined,

    /// <summary>A local maximum with the right errors, but another is higher.</summary>
    OtherMaximum,

    /// <summary>The reference cannot decide.</summary>
    Unsure,

    /// <summary>Converged short of a maximum, or with a wrong error, whatever it warns of.</summary>
    Wrong,
}

/// <summary>The outcome of one case.</summary>
/// <param name="Outcome">How it compares.</param>
/// <param name="Reason">Why, in a few words that like cases share.</param>
/// <param name="Detail">The figures.</param>
internal sealed record Verdict(Outcome Outcome, string Reason = "", string Detail = "")
{
    /// <summary>The case's number, which is its seed.</summary>
    public int Number { get; init; }

    /// <summary>Whether the library declined although the reference has a finite maximum with errors.</summary>
    public bool IsNeedless { get; init; }

    /// <summary>The passes over the data that the fit took, if it converged.</summary>
    public int? Passes { get; init; }

    /// <summary>The outcome of a fit that is judged only by how far it is below a maximum that exists.</summary>
    public static Verdict OfHeight<TParams>(Fit<TParams> fit, double shortfall, double tolerance)
    {
        var detail = $"Short by {shortfall:G3}. {fit}. {fit.Failure}";
        if (!fit.Converged)
            return new(Outcome.Declined, $"{fit.Status} where there is a maximum", detail) { IsNeedless = true };
        return (
            shortfall <= tolerance ? new Verdict(Outcome.Right) : new(Outcome.Wrong, "short of the maximum", detail)
        ) with
        {
            Passes = fit.ESteps,
        };
    }

    public override string ToString()
    {
        var title = IsNeedless ? "Needlessly declined" : $"{Outcome}";
        return Outcome == Outcome.Right ? title : $"{title}: {Reason}. {Detail}".TrimEnd();
    }
}
