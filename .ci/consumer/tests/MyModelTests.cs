using EmFunctional;
using FsCheck;
using FsCheck.Xunit;
using LanguageExt;
using static System.Math;
using static LanguageExt.Prelude;

public class MyModelTests
{
    // snippet: laws-property
    private static readonly Cases MyCases = Cases.Create(
        Generators.Between(20, 200),
        count =>
            Model.Create(
                estep: (double lambda) => count * lambda / (lambda + 2),
                mstep: (x4, _) => (34 + x4) / (72 + x4),
                logLikelihood: lambda => 34 * Log(lambda) + 38 * Log(1 - lambda) + count * Log(2 + lambda)
            ),
        starts: Generators.Between(0.05, 0.95)
    );

    [Property(Replay = "1,1")]
    public Property My_model_ascends() => Laws.Ascent(MyCases);

    [Property(Replay = "1,1")]
    public Property My_model_obeys_every_law_that_applies() => Laws.All(MyCases);
    // end
}
