using MathNet.Numerics.Distributions;
using MathNet.Numerics.LinearAlgebra;

namespace EmFunctional.Benchmarks;

/// <summary>Judges the library's answer to one case by direct maximisation and a numerical Hessian.</summary>
internal sealed class Comparison
{
    /// <summary>The most log-likelihood that a converged fit may leave, or misreport.</summary>
    private const double HeightTolerance = 1e-5;

    /// <summary>The most that a standard error may be off, as a share of the reference's.</summary>
    private const double ErrorTolerance = 0.02;

    /// <summary>The reference trusts an error that changes by less than this when its step is tripled.</summary>
    private const double SteadyTolerance = 0.005;

    /// <summary>
    /// The error of an undetermined value changes along its ridge, so only its order of size is known.
    /// </summary>
    private const double UndeterminedShare = 0.1;

    private const int StartCount = 4;
    private const double StartScatter = 0.4;

    private readonly Reference reference;
    private readonly DirectMaximum direct;

    public Comparison(Reference reference, Answer answer, Random random)
    {
        this.reference = reference;
        direct = new(reference);
        Answer = answer;

        double[] Start(int index) =>
            [.. reference.Guess.Select(entry => entry + (index == 0 ? 0 : Normal.Sample(random, 0, StartScatter)))];
        FromElsewhere = [.. Enumerable.Range(0, StartCount).Select(Start).Select(direct.Search)];

        if (answer.Status is null)
            return;

        var point = reference.Point(answer.Values);
        TrueLogLikelihood = reference.LogLikelihood(point);
        FromEstimate = direct.Climb(point);
        if (FromEstimate.Curvature is { } curvature)
            Errors = ReferenceErrors.Of(reference, FromEstimate.Point, curvature);
    }

    public Answer Answer { get; }

    /// <summary>The reference's log-likelihood at the library's estimate.</summary>
    public double TrueLogLikelihood { get; } = double.NaN;

    public Summit? FromEstimate { get; }

    public Summit[] FromElsewhere { get; }

    /// <summary>The errors at <see cref="FromEstimate"/>, if it settled.</summary>
    public ReferenceError[] Errors { get; } = [];

    public Verdict Judge()
    {
        if (Answer.Status != Status.Converged)
            return NotConverged();

        var summit = FromEstimate!;
        return Misreported()
            ?? NoMaximum(summit)
            ?? ShortOfTheMaximum(summit)
            ?? WrongError(summit)
            ?? HigherElsewhere(summit)
            ?? MissingError(summit)
            ?? new(Outcome.Right);
    }

    private Verdict NotConverged()
    {
        var best = FromElsewhere.Append(FromEstimate).OfType<Summit>().MaxBy(summit => summit.LogLikelihood)!;
        var reason = $"{Answer.Status?.ToString() ?? "Refused"} where the reference is {best.Ending}";
        var detail = $"Short by {best.LogLikelihood - Answer.LogLikelihood:G3}. {Answer.Failure}";
        return new(Outcome.Declined, reason, detail) { IsNeedless = best.Ending == Ending.Peak };
    }

    private Verdict? Misreported()
    {
        if (Math.Abs(Answer.LogLikelihood - TrueLogLikelihood) <= HeightTolerance)
            return null;

        var detail = $"{Answer.LogLikelihood:G10} against {TrueLogLikelihood:G10}";

        var reason = reference.Admits(Answer.Values)
            ? "not the true log-likelihood"
            : "converged at a negative variance";
        return new(Outcome.Wrong, reason, detail);
    }

    private Verdict? NoMaximum(Summit summit)
    {
        if (summit.Ending is not (Ending.Infinite or Ending.Unbounded))
            return null;

        var reason = $"converged where the reference is {summit.Ending}";
        if (!WarnsOfTheMaximum() && !Answer.Mentions("infinit"))
            return new(Outcome.Wrong, reason);

        // The values that stay finite must still have the right errors.
        var hasErrors = Errors.Length > 0 && !reference.IsAtInfinity(summit.Point.AsArray());
        return (hasErrors ? WrongError(summit) : null) ?? new(Outcome.Declined, $"{reason}, with a warning");
    }

    private Verdict? ShortOfTheMaximum(Summit summit)
    {
        var gain = summit.LogLikelihood - TrueLogLikelihood;
        if (gain <= HeightTolerance)
            return summit.IsFinite ? null : new(Outcome.Unsure, "Newton's method did not settle");

        return new(Outcome.Wrong, "short of the maximum", $"Direct maximisation gains {gain:G3}.");
    }

    /// <summary>A boundary does not count: it is a claim that the estimate is a maximum.</summary>
    private bool WarnsOfTheMaximum() =>
        Answer.Warns(WarningKind.Saddle, WarningKind.Unidentified, WarningKind.Spurious, WarningKind.Infinite);

    private Verdict? WrongError(Summit summit)
    {
        var disputed = Disputed(Errors);
        if (summit.Ending == Ending.Ridge && ErrorsAtTheEstimate(summit) is { } unmoved)
            disputed = [.. disputed.Intersect(Disputed(unmoved))];
        if (disputed.Length == 0)
            return null;

        var worst = disputed.MaxBy(i => Math.Abs(Math.Log(Answer.Estimates[i].StandardError!.Value / Errors[i].Error)));
        var detail = $"{Answer.Estimates[worst]} against {Errors[worst].Error:G4} ({Errors[worst].Standing})";

        if (Answer.Warns(WarningKind.Boundary) && ExplainedByBoundary(summit, disputed) is { } reason)
            return new(Outcome.Declined, reason, detail);
        if (!disputed.Any(i => IsSteady(summit, i)))
            return new(Outcome.Unsure, "the Hessian depends on its step", detail);
        return new(Outcome.Wrong, "standard error", detail);
    }

    /// <summary>Errors change along a ridge, so there they may also be those before Newton's method moved.</summary>
    private ReferenceError[]? ErrorsAtTheEstimate(Summit summit)
    {
        var point = Vector<double>.Build.DenseOfArray(reference.Point(Answer.Values));
        var curvature = Curvature.Refined(direct.Height, point, summit.Curvature!.Axes, Curvature.Step);
        return curvature is null ? null : ReferenceErrors.Of(reference, point, curvature);
    }

    /// <summary>The values whose given error disagrees with these.</summary>
    private int[] Disputed(ReferenceError[] errors)
    {
        bool Agrees(double given, ReferenceError expected) =>
            expected.Standing switch
            {
                Standing.Regular => Math.Abs(given / expected.Error - 1) <= ErrorTolerance,
                Standing.Undetermined => given >= UndeterminedShare * expected.Error,
                _ => given <= (1 + ErrorTolerance) * expected.Error,
            };

        return
        [
            .. Enumerable
                .Range(0, Answer.Estimates.Count)
                .Where(i => Answer.Estimates[i].StandardError is { } given && !Agrees(given, errors[i])),
        ];
    }

    private bool IsOnBoundary() => Errors.Any(error => error.Standing == Standing.OnBoundary);

    /// <summary>
    /// The library takes what it flags as fixed. That is a fair reading only of a boundary that is there.
    /// </summary>
    private string? ExplainedByBoundary(Summit summit, int[] disputed)
    {
        if (disputed.All(i => Errors[i].Standing == Standing.Undetermined))
            return "the errors are those at the end of a ridge";
        return AgreesWithHeld(summit, Enumerable.Range(0, summit.Point.Count).Where(i => IsAlmostZeroRoot(summit, i)))
            ? "the errors are those on a boundary that is as high as the maximum"
            : null;
    }

    /// <summary>
    /// Whether an entry u is a square root, and zero is as high: −a(u² − û²)² falls there by û²/(8 Var u).
    /// </summary>
    private bool IsAlmostZeroRoot(Summit summit, int entry)
    {
        double[] ValuesAt(double u) => reference.Values([.. summit.Point.Select((other, i) => i == entry ? u : other)]);

        var variance = summit.Curvature!.Information.Inverse()[entry, entry];
        var fall = Math.Pow(summit.Point[entry], 2) / (8 * variance);
        return fall < HeightTolerance && ValuesAt(1).SequenceEqual(ValuesAt(-1));
    }

    private bool AgreesWithHeld(Summit summit, IEnumerable<int> entries)
    {
        var held = ReferenceErrors.Holding(summit.Curvature!, entries);
        return Disputed(ReferenceErrors.Of(reference, summit.Point, held)).Length == 0;
    }

    private bool IsSteady(Summit summit, int index)
    {
        var axes = summit.Curvature!.Axes;
        if (Curvature.Refined(direct.Height, summit.Point, axes, 3 * Curvature.Step) is not { } coarse)
            return false;

        var again = ReferenceErrors.Of(reference, summit.Point, coarse)[index];
        if (again.Standing != Errors[index].Standing)
            return false;
        return again.Standing != Standing.Regular || Math.Abs(again.Error / Errors[index].Error - 1) < SteadyTolerance;
    }

    private Verdict? HigherElsewhere(Summit summit)
    {
        var rivals = FromElsewhere.Where(other => other.IsFinite || !reference.MayHaveSeveralMaxima);
        var gain = rivals.Append(summit).Max(other => other.LogLikelihood) - summit.LogLikelihood;
        if (gain <= HeightTolerance)
            return null;

        var outcome = reference.MayHaveSeveralMaxima ? Outcome.OtherMaximum : Outcome.Wrong;
        return new(outcome, "a higher maximum lies elsewhere", $"It is higher by {gain:G3}.");
    }

    /// <summary>An error may be missing where there is none, and for all of a covariance on its boundary.</summary>
    private Verdict? MissingError(Summit summit)
    {
        bool IsExcused(string name) =>
            IsOnBoundary()
            && Answer
                .Warnings.Where(warning => warning.Kind == WarningKind.Boundary)
                .SelectMany(warning => warning.Parameters)
                .Any(flagged => name == flagged || name.StartsWith(flagged + "[", StringComparison.Ordinal));

        string[] missing =
        [
            .. from entry in Answer.Estimates.Index()
            where entry.Item.StandardError is null && Errors[entry.Index].Standing == Standing.Regular
            where !IsExcused(entry.Item.Name)
            select entry.Item.Name,
        ];
        if (missing.Length == 0)
            return null;

        var kinds = string.Join(", ", Answer.Warnings.Select(warning => warning.Kind).Distinct());
        var detail = $"None for {string.Join(", ", missing)}. {kinds} {Answer.Failure}";
        return new(Outcome.Declined, "no error given", detail) { IsNeedless = summit.Ending == Ending.Peak };
    }
}
