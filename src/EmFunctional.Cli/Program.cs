using System.Runtime.InteropServices;
using System.Text;
using EmFunctional.Cli;

// Large enough that a long table of results takes few writes.
const int OutputBufferSize = 1 << 16;

using var interrupt = new CancellationTokenSource();
using var onInterrupt = PosixSignalRegistration.Create(PosixSignal.SIGINT, Cancel);
using var onTerminate = PosixSignalRegistration.Create(PosixSignal.SIGTERM, Cancel);

var utf8 = new UTF8Encoding(encoderShouldEmitUTF8Identifier: false);
using var output = new StreamWriter(Console.OpenStandardOutput(), utf8, OutputBufferSize) { NewLine = "\n" };
using var error = new StreamWriter(Console.OpenStandardError(), utf8) { NewLine = "\n", AutoFlush = true };
if (OperatingSystem.IsWindows())
    Console.OutputEncoding = Encoding.UTF8;

var interactive = !Console.IsErrorRedirected;
var terminal = new Terminal(Console.OpenStandardInput, output, error, interactive, interrupt.Token);
return App.Run(args, terminal);

// The first signal ends the fit in good order; a second ends the process.
void Cancel(PosixSignalContext signal)
{
    signal.Cancel = !interrupt.IsCancellationRequested;
    interrupt.Cancel();
}
