namespace EmFunctional.Examples;

/// <summary>Standard errors and the missing information, on the linkage model.</summary>
public static class Errors
{
    public static void Run()
    {
        // snippet: errors
        var model = Linkage.Create([34, 18, 20, 125]).OrThrow();
        var fit = model.Fit().OrThrow();

        var errors = model.StandardErrors(fit, ErrorMethod.Louis).OrThrow();
        Console.WriteLine(errors["lambda"]);
        Console.WriteLine(errors.Derive("recombination", lambda => 1 - Sqrt(lambda), Constraint.Probability));
        Console.WriteLine(model.Diagnose(fit).OrThrow());

        // SEM by hand: its estimates of DM, the Jacobian of the EM map, are a lazy sequence too.
        var estimatesOfDm = model.SemIterates(fit, start: 0.5).OrThrow();
        var dm = estimatesOfDm.Until(Stop.ParameterChange(1e-4)).ToFit().Parameters;
        var bySem = model.StandardErrors(fit, ErrorMethod.SemFrom(dm)).OrThrow();
        Console.WriteLine(bySem["lambda"]);
        // end
        Claim.That(Abs(dm[0, 0] - 0.1327787) < 1e-4, "DM is 0.1328");
    }
}
