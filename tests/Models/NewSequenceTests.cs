namespace EmFunctional.Tests;

/// <summary>A new sequence does not inherit a start that was estimated from one sequence.</summary>
public class NewSequenceTests : Shell
{
    private static readonly Family<NormalParameters> Normal = Family.Normal();
    private static readonly HiddenMarkov<NormalParameters> Chain = HiddenMarkov
        .Create([Read("hmm")], Normal, 2)
        .OrThrow();
    private static readonly MarkovParameters<NormalParameters> Estimate = Chain.Fit().Converged().Parameters;

    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public void A_saved_fit_lets_the_first_value_choose_its_state(bool countsItsSequences)
    {
        Succeed("hmm data/hmm.csv --states 2 --save @fit.json");
        var saved = System.Text.Json.Nodes.JsonNode.Parse(ReadBack("fit.json"));
        Assert.Equal(1, (int)saved["parameters"]["initialSequences"]);
        if (!countsItsSequences)
            saved["parameters"].AsObject().Remove("initialSequences");
        Write("fit.json", saved.ToJsonString());

        var rows = Cells(Succeed("predict @fit.json data/hmm-new.csv").Out);

        Assert.Equal(["2", "2", "2", "2"], rows.Skip(1).Select(row => row[0]));
    }

    [Fact]
    public void Samples_begin_in_the_stationary_distribution()
    {
        var up = Estimate.Transitions[0][1];
        var down = Estimate.Transitions[1][0];
        var stationaryMean = (down * Estimate.States[0].Mean[0] + up * Estimate.States[1].Mean[0]) / (up + down);

        var firsts = Enumerable.Range(0, 2000).Select(seed => HiddenMarkov.Sample(Estimate, 1, Normal, seed)[0, 0]);

        Near(stationaryMean, firsts.Average(), 0.25);
    }

    [Fact]
    public void A_start_that_was_given_or_held_is_kept()
    {
        var given = Estimate with { Initial = [1, 0] };
        var held = Chain.Holding("initial", 1, 0).Fit(starts: 1).Converged().Parameters;

        Assert.Equal(1, FirstState(Estimate));
        Assert.Equal(0, FirstState(given));
        Assert.Equal(0, FirstState(held));
    }

    private static int FirstState(MarkovParameters<NormalParameters> parameters) =>
        HiddenMarkov.Predict(parameters, Read("hmm-new"), Normal).OrThrow().Labels[0];
}
