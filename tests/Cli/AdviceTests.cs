using System.CommandLine;
using System.Text.RegularExpressions;
using EmFunctional.Cli;

namespace EmFunctional.Tests;

/// <summary>A message advises only what the running command can do, and names a row by its line.</summary>
public partial class AdviceTests : Shell
{
    public static TheoryData<string> Commands => [.. App.Definitions.Select(definition => definition.Name)];

    [Theory]
    [MemberData(nameof(Commands))]
    public void A_prior_is_offered_only_by_a_command_that_takes_one(string name)
    {
        var collapse = new EmError.Degenerate("It collapsed.").WithRemedies(Remedy.UsePrior, new("use other starts"));
        var takesPrior = Flags(Succeed($"{name} --help").Out).Contains("--prior");

        var message = collapse.Describe(WordingOf(name));

        var advice = takesPrior ? "Use a prior (--prior), or other starts." : "Use other starts.";
        Assert.Equal($"It collapsed. {advice}", message);
    }

    [Theory]
    [MemberData(nameof(Commands))]
    public void The_laws_are_never_offered(string name)
    {
        var fall = new EmError.Decreased("It fell.", Before: 1, After: 0).WithRemedies(Remedy.CheckLaws);

        Assert.Equal("It fell.", fall.Describe(WordingOf(name)));
    }

    [Theory]
    [InlineData("linkage --counts 34,18,20,125 --max-iter 1", "")]
    [InlineData("mixture - --family poisson", "a,b\n1,2\n3,4\n")]
    [InlineData("hmm data/discoveries.csv --states 2 --se louis", "")]
    [InlineData("t -", "x\n1,5\n2,7\n3,1\n")]
    [InlineData("regression - --responses a", "a,b\nkg,cm\n1,2\n3,5\n4,4\n")]
    [InlineData("censored - --lower a --upper b", "a,b\n1,2\n3,4x\n5,6\n")]
    [InlineData("loglinear - --margins g --count n", "g,x,n\na,1,1\nb,2,\nc,3,2\n")]
    [InlineData("pet data/sinogram-small.csv --max-iter 1 --se auto", "")]
    public void A_command_suggests_no_flag_that_it_lacks(string command, string input)
    {
        var suggested = Flags(Run(command, input).Error);

        Assert.NotEmpty(suggested);
        Assert.Subset(FlagsOf(command), suggested);
    }

    [Fact]
    public void A_nearly_singular_mixed_model_suggests_no_flag_that_it_lacks()
    {
        // Years as a predictor make the random intercept and slope almost collinear.
        const string Command = "mixed - --response y --group g --predictors year --random year --se none";
        static string Row(int i)
        {
            var (group, visit) = DivRem(i, 6);
            var y = group * 11 % 17 + visit * (group % 3) + i * i * 11 % 17;
            return $"{y},{2015 + visit},g{group}\n";
        }

        var result = Run(Command, "y,year,g\n" + string.Concat(Enumerable.Range(0, 72).Select(Row)));

        Assert.Contains("warning: ", result.Error);
        Assert.Subset(FlagsOf(Command), Flags(result.Error));
    }

    [Theory]
    [InlineData("loglinear - --margins g --count n", "g,n\na,1\n\nb,\nc,2\n", "The count on line 4 is missing.")]
    [InlineData("pet -", "1,2,3\n\n4,-5,6\n7,8,9\n", "The value on line 3 in column 2 is -5;")]
    public void A_row_at_fault_is_named_by_its_line(string command, string input, string cause) =>
        Refused(command, cause, input);

    private static Wording WordingOf(string name)
    {
        var command = new Command(name);
        foreach (var option in App.Definitions.Single(definition => definition.Name == name).Options)
            command.Options.Add(option);
        return CommandWording.For(command);
    }

    private static HashSet<string> Flags(string text) => [.. Flag().Matches(text).Select(match => match.Value)];

    [GeneratedRegex("--[a-z][a-z-]*")]
    private static partial Regex Flag();

    /// <summary>The flags in the help of the command with which these words begin.</summary>
    private HashSet<string> FlagsOf(string words) => Flags(Succeed($"{words.Split(' ')[0]} --help").Out);
}
