namespace EmFunctional.Tests;

public class WordingTests
{
    private static readonly EmError Empty = new EmError.Degenerate("It is empty.").WithRemedies(
        new("start it elsewhere"),
        Remedy.UsePrior,
        new("use fewer")
    );

    [Fact]
    public void Remedies_end_the_message() =>
        Assert.Equal("It is empty. Start it elsewhere, or use a prior or fewer.", Empty.Message);

    [Fact]
    public void A_remedy_that_is_not_offered_leaves_a_whole_sentence()
    {
        var withoutPriors = new Wording { Offer = remedy => remedy == Remedy.UsePrior ? null : remedy };

        Assert.Equal("It is empty. Start it elsewhere, or use fewer.", Empty.Describe(withoutPriors));
    }

    [Fact]
    public void Only_the_place_is_put_in_other_terms()
    {
        var error = EmError.InvalidData.InRow("The value", 3, "is \"row 3\".", column: "x");
        var asLines = new Wording { Place = (row, column) => $"on line {row + 1} under {column}" };

        Assert.Equal("The value in row 3 of column x is \"row 3\".", error.Message);
        Assert.Equal("The value on line 4 under x is \"row 3\".", error.Describe(asLines));
        Assert.Equal(3, error.Row);
    }

    [Fact]
    public void A_failure_equals_one_with_the_same_words() =>
        Assert.Equal(new EmError.Degenerate(Empty.Message), Empty);
}
