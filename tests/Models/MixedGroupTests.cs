using System.Text.Json.Nodes;

namespace EmFunctional.Tests;

/// <summary>The groups of a mixed model in the shell. The expected predictions are lme4's.</summary>
public class MixedGroupTests : Shell
{
    private const string Orthodont = "mixed data/orthodont.csv --response distance --predictors age,Sex --random age";

    [Fact]
    public void A_fitted_group_is_predicted_from_the_saved_file()
    {
        Succeed($"{Orthodont} --group Subject --save @fit.json");

        var predicted = Succeed("predict @fit.json -", "age,Sex,Subject\n8,Male,M01\n14,Male,M01\n8,Male,new\n");

        var ofPopulation = 15.48971025 + 8 * 0.66018519 + 2.14548895;
        Near([25.0174367, 29.8170026, ofPopulation], WithEffects(predicted), 1e-4);
        Assert.Contains("taken as zero; the first is new", predicted.Error);
    }

    [Fact]
    public void Responses_inform_only_the_groups_that_were_not_fitted()
    {
        Succeed($"{Orthodont} --group Subject --save @fit.json");
        const string RowsOfM01AsNew = "26,8,Male,new\n25,10,Male,new\n29,12,Male,new\n31,14,Male,new\n";

        var predicted = Succeed("predict @fit.json -", $"distance,age,Sex,Subject\n99,8,Male,M01\n{RowsOfM01AsNew}");

        Near([25.0174367, 25.0174367], WithEffects(predicted)[..2], 1e-4);
    }

    [Fact]
    public void REML_and_an_interaction_survive_saving()
    {
        Succeed(
            "mixed data/growth.csv --response distance --predictors age*Sex --random age --group Subject --reml "
                + "--save @fit.json"
        );

        var predicted = Succeed("predict @fit.json -", "age,Sex,Subject\n9,Male,M01\n16,Female,F03\n");

        Near([25.7304478, 26.5109771], WithEffects(predicted), 1e-4);
    }

    [Fact]
    public void A_file_without_effects_takes_them_from_the_responses()
    {
        File.Copy(Path.Combine(AppContext.BaseDirectory, "Saved", "mixed.json"), At("old.json"));

        var withResponses = Succeed("predict @old.json data/sleepstudy.csv");
        var without = Succeed("predict @old.json -", "Days,Subject\n0,308\n");

        Near(251.40510485 + 2.81568327, WithEffects(withResponses)[0], 1e-3);
        Near([251.40510485], WithEffects(without), 1e-3);
        Assert.Contains("no effects in the saved fit", without.Error);
    }

    [Fact]
    public void Damaged_effects_are_refused()
    {
        Succeed($"{Orthodont} --group Subject --save @fit.json");
        var saved = JsonNode.Parse(ReadBack("fit.json"));
        saved["settings"]["effects"][0] = "1.5";
        Write("fit.json", saved.ToJsonString());

        Refused("predict @fit.json data/orthodont.csv", "effects in its settings are damaged");
    }

    private static double[] WithEffects(Result predicted) =>
        [.. Cells(predicted.Out)[1..].Select(row => Number(row[1]))];
}
