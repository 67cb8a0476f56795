using System.Reflection;
using MathNet.Numerics;
using MathNet.Numerics.Providers.LinearAlgebra;

namespace EmFunctional.Tests;

/// <summary>These change settings of the whole process, so no other test runs beside them.</summary>
[Collection(nameof(MathNetSettingsTests))]
[CollectionDefinition(nameof(MathNetSettingsTests), DisableParallelization = true)]
public sealed class MathNetSettingsTests : IDisposable
{
    private readonly int threads = Control.MaxDegreeOfParallelism;
    private readonly ILinearAlgebraProvider provider = LinearAlgebraControl.Provider;

    public void Dispose()
    {
        Control.MaxDegreeOfParallelism = threads;
        LinearAlgebraControl.Provider = provider;
    }

    /// <summary>With 65 parameters, MathNet shares out its products among threads.</summary>
    [Fact]
    public void MathNets_threads_change_no_bit()
    {
        var model = MultivariateNormal.Create(Dataset.FromRows(Gaussian(100, 10, seed: 1))).OrThrow();
        ValueList<Estimate> Estimates(int mathNetThreads)
        {
            Control.MaxDegreeOfParallelism = mathNetThreads;
            return model.StandardErrors(model.Fit().Converged()).OrThrow().Estimates;
        }

        Assert.Equal(Estimates(1), Estimates(4));
    }

    [Fact]
    public void A_mixtures_fit_and_posterior_never_call_the_chosen_provider()
    {
        var model = Mixture.Create(Read("faithful"), Family.Normal(), 2).OrThrow();
        var watched = DispatchProxy.Create<ILinearAlgebraProvider, WatchedProvider>();
        var calls = ((WatchedProvider)watched).Calls;
        LinearAlgebraControl.Provider = watched;
        calls.Clear();

        var fit = model.Fit().Converged();
        model.Fit(model.Schedule.Anderson()).Converged();
        model.WithPrior(model.DefaultPrior).SamplePosterior([fit.Parameters], 10).OrThrow();
        var covariance = fit.Parameters.Components[0].Covariance.Matrix;
        Near([1.0, 1], (covariance * covariance.Inverse()).Diagonal(), 1e-12);

        Assert.Empty(calls.Distinct());
    }

    public class WatchedProvider : DispatchProxy
    {
        public System.Collections.Concurrent.ConcurrentBag<string> Calls { get; } = [];

        protected override object Invoke(MethodInfo targetMethod, object[] args)
        {
            Calls.Add(targetMethod.Name);
            return targetMethod.Invoke(ManagedLinearAlgebraProvider.Instance, args);
        }
    }
}
