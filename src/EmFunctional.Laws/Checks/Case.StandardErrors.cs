namespace EmFunctional;

// The law that every route to the observed information gives the same standard errors.
internal sealed partial class Case<TData, TParams, TStats>
{
    /// <summary>
    /// The relative difference between two standard errors that is always allowed: three digits must agree.
    /// </summary>
    private const double StandardErrorTolerance = 1e-3;

    /// <summary>
    /// Numerical differences are good to about 1e-7 of the complete information, and to that over 1 − rate of the
    /// observed. This allows a hundred times as much.
    /// </summary>
    private const double InformationTolerance = 1e-5;

    /// <summary>
    /// A case that needs a wider tolerance than this is discarded, since it could hide a real mistake.
    /// </summary>
    private const double WidestUsefulTolerance = 0.02;

    /// <summary>Each method that the model has the pieces for agrees with the Hessian of the objective.</summary>
    private Finding StandardErrors()
    {
        var fit = RunToFixedPoint().RequireConverged().OrThrow();
        var byHessian = model.StandardErrors(fit, ErrorMethod.Hessian).OrThrow();
        if (byHessian.Warnings.FirstOrDefault(warning => warning.Kind == WarningKind.Saddle) is { } saddle)
            return new Finding.Discarded(saddle.Message);

        var rate = RateOfIdentifiedParameters(fit, byHessian);
        var tolerance = StandardErrorTolerance + InformationTolerance / Math.Max(1 - rate, 0);
        if (tolerance > WidestUsefulTolerance)
            return new Finding.Discarded("Nearly all the information is missing.");

        ErrorMethod[] methods = [ErrorMethod.Score, ErrorMethod.Oakes, ErrorMethod.Sem, ErrorMethod.Louis];
        return Finding.First(methods.Select(method => CompareWithHessian(method, fit, byHessian, tolerance)));
    }

    /// <summary>
    /// EM's rate of convergence. An unidentified direction has a rate of one, so if there is one, this is the largest
    /// fraction of missing information among the parameters that have a standard error.
    /// </summary>
    private double RateOfIdentifiedParameters(Fit<TParams> fit, Inference<TParams> byHessian)
    {
        var diagnostics = model.Diagnose(fit).OrThrow();
        if (byHessian.Warnings.All(warning => warning.Kind != WarningKind.Unidentified))
            return diagnostics.Rate;

        bool IsIdentified(int i) => byHessian[diagnostics.Names[i]].StandardError is not null;
        return diagnostics.FractionMissing.Where((_, i) => IsIdentified(i)).DefaultIfEmpty(1).Max();
    }

    private Finding CompareWithHessian(
        ErrorMethod method,
        Fit<TParams> fit,
        Inference<TParams> byHessian,
        double tolerance
    )
    {
        // The engine's own check would put the Hessian in the place of a method that is wrong.
        var byMethod = model.StandardErrors(fit, method with { IsChecked = false });
        if (byMethod.Failure() is EmError.MissingPiece)
            return Finding.Fine;

        foreach (var (i, estimate) in byMethod.OrThrow().Estimates.Index())
        {
            if (byHessian.Estimates[i].StandardError is not { } expected)
                continue;

            var actual = estimate.StandardError ?? 0;
            if (Math.Abs(actual / expected - 1) <= tolerance)
                continue;

            var what =
                $"The standard error of {estimate.Name} is {Number(actual)} by {method} "
                + $"but {Number(expected)} by the Hessian.";
            return new Finding.Broken(what, fit.Parameters, WhyItDisagrees(method));
        }
        return Finding.Fine;
    }

    private static string WhyItDisagrees(ErrorMethod method)
    {
        if (method == ErrorMethod.Louis)
            return "The completions have the wrong spread.";
        if (method == ErrorMethod.Sem)
            return "The M-step does not match Q.";
        return EstepIsWrong;
    }
}
