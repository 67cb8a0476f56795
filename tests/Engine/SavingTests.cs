using System.Text.Json.Serialization;

namespace EmFunctional.Tests;

/// <summary>A user's own parameters come back as they were, or are refused when saved.</summary>
public class SavingTests
{
    [Fact]
    public void Nulls_NaNs_and_infinities_come_back()
    {
        Sparse value = new(Note: null, Bound: null, NaN, double.PositiveInfinity) { Default = null };
        Assert.Equal(value, SavedAndRead(value));
    }

    [Fact]
    public void Numbers_without_a_public_setter_come_back()
    {
        var read = SavedAndRead(NoSetters.Of(1.5));

        Assert.Equal(1.5, read.GetOnly);
        Assert.Equal([3.0], read.Private);
    }

    [Fact]
    public void Rectangular_arrays_tuples_and_collections_come_back()
    {
        double[,] grid =
        {
            { 1, 2, 3 },
            { 4, 5, 6 },
        };

        Assert.Equal(grid, SavedAndRead(new Box<double[,]>(grid)).Content);
        Assert.Equal((1.5, "a"), SavedAndRead((1.5, "a")));
        Assert.Equal([1.0, 2], SavedAndRead(new Box<IReadOnlyList<double>>([1, 2])).Content);
        Assert.Equal(2, SavedAndRead(new Dictionary<string, double> { ["b"] = 2, ["a"] = 1 })["b"]);
        Assert.Equal(new Circle(2), SavedAndRead<Listed>(new Circle(2)));
    }

    [Fact]
    public void What_would_not_come_back_is_refused_by_name()
    {
        AssertRefused("Parameters.Content ", new Box<Dictionary<(int, int), double>>(new() { [(1, 2)] = 3 }));
        AssertRefused("Parameters.Content is a Square", new Box<Shape>(new Square(2)));
        AssertRefused("Parameters.Content[1] ", new Box<Shape[]>([new Shape(), new Square(2)]));
        AssertRefused("Parameters.Content ", new Box<object>(1.5));
        AssertRefused("Parameters.Content ", new Box<double[,,]>(new double[1, 1, 1]));
        AssertRefused("Parameters.Content ", new Box<RealVector>([NaN]));
        AssertRefused("Parameters.Content[0] ", new Box<Stack<int>>(new([1, 2])));
        AssertRefused("Parameters.Content.total ", new Box<Secretive>(new Secretive().Add(2)));
    }

    [Fact]
    public void A_value_that_contains_itself_is_refused()
    {
        var loop = new List<object>();
        loop.Add(loop);
        AssertRefused("Parameters[0]", loop);
    }

    [Fact]
    public void Another_models_file_is_refused_by_name()
    {
        var json = SavedFit.Of(Rao, Rao.Fit().Converged()).ToJson();

        Near(0.626821497871, SavedFit.FromJson(json, Rao).OrThrow().Fit.Parameters, 1e-6);
        Assert.Contains("linkage, not coin", Failure(SavedFit.FromJson(json, ThreeLambdas.WithName("coin"))).Message);
        Assert.Contains("linkage, not mixture", Failure(SavedFit.FromJson(json, DeathNotices)).Message);
    }

    private static void AssertRefused<T>(string member, T value) =>
        Assert.Contains(member, Assert.Throws<EmException>(() => Saved(value)).Message);

    private static T SavedAndRead<T>(T value) => SavedFit.FromJson<T>(Saved(value)).OrThrow().Fit.Parameters;

    private static string Saved<T>(T value)
    {
        var model = Model.Create(estep: (T _) => 0.0, mstep: (_, same) => same, logLikelihood: _ => 0);
        return SavedFit.Of(model, model.Fit(value, model.Schedule, Stop.After(1)).OrThrow()).ToJson();
    }

    private sealed record Box<T>(T Content);

    private sealed record Sparse(string? Note, double? Bound, double Unknown, double Limit)
    {
        public double? Default { get; init; } = 1;
    }

    private record Shape;

    private sealed record Square(double Side) : Shape;

    [JsonDerivedType(typeof(Circle), "circle")]
    private abstract record Listed;

    private sealed record Circle(double Radius) : Listed;

    private sealed class NoSetters
    {
        public NoSetters() { }

        private NoSetters(double value) => GetOnly = value;

        public double GetOnly { get; }

        public RealVector Private { get; private set; } = [];

        public static NoSetters Of(double value) => new(value) { Private = [2 * value] };
    }

    private sealed class Secretive
    {
        private double total;

        public Secretive Add(double value) => new() { total = total + value };
    }
}
