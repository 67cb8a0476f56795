using System.CommandLine;

namespace EmFunctional.Cli;

/// <summary>The terms in which the library's failures and warnings are put to the user of a command.</summary>
internal static class CommandWording
{
    /// <summary>Offers only those remedies that the command's options can carry out.</summary>
    public static Wording For(Command command) => new() { Offer = remedy => Offer(remedy, command) };

    private static Remedy? Offer(Remedy remedy, Command command)
    {
        // Only a program can run the laws, or declare anything.
        if (remedy == Remedy.CheckLaws || remedy == Remedy.DeclareTies)
            return null;

        if (remedy == Family.UseMinVariance)
            return new($"{remedy.Action} (--min-variance)");

        if (remedy == StateSpace.UseFixedStart)
            return new($"{remedy.Action} (--initial fixed)");
        if (remedy != Remedy.UsePrior)
            return remedy;

        // The names are compared because linkage and abo have a --prior of their own, which takes shapes.
        var flag = Options.Prior.Name;
        var takesPrior = command.Options.Any(option => option.Name == flag);
        return takesPrior ? new($"{remedy.Action} ({flag})") : null;
    }
}
