namespace EmFunctional.Examples;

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

        var dm = model.SemIterates(fit, start: 0.5).OrThrow().Until(Stop.ParameterChange(1e-4)).ToFit();
        Console.WriteLine(model.StandardErrors(fit, ErrorMethod.SemFrom(dm.Parameters)).OrThrow()["lambda"]);
        // end
        Claim.That(Abs(dm.Parameters[0, 0] - 0.1327787) < 1e-4, "DM is 0.1328");
    }
}
