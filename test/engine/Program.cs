// A WebJobs host for Microsoft's Durable extension and timer trigger. It stands where the Azure Functions host
// would, and forwards every call to the Node worker that started it (worker.js).
using Microsoft.Azure.WebJobs;
using Microsoft.Azure.WebJobs.Extensions.DurableTask;
using Microsoft.Azure.WebJobs.Host.Config;

// The extension blocks a thread for each orchestrator that is being replayed.
ThreadPool.SetMinThreads(64, 64);

// Standard input closes when the worker ends, however it ends.
new Thread(() =>
{
    Console.In.ReadToEnd();
    System.Diagnostics.Process.GetCurrentProcess().Kill();
}) { IsBackground = true }.Start();

var host = new HostBuilder()
    .ConfigureAppConfiguration(configuration => configuration.AddEnvironmentVariables())
    .ConfigureLogging(logging => logging.AddSimpleConsole().SetMinimumLevel(LogLevel.Warning))
    .ConfigureWebJobs(webJobs => webJobs.AddAzureStorageCoreServices().AddTimers().AddDurableTask())
    .ConfigureServices(services => services
        .AddSingleton<ITypeLocator>(new AppFunctions(Environment.GetEnvironmentVariable("APP_FUNCTIONS")!))
        .AddSingleton<IWebHookProvider, UnservedWebHooks>())
    .Build();

await host.StartAsync();
await host.Services.GetRequiredService<IJobHost>().CallAsync(nameof(Handshake.AnnounceClient));
await host.WaitForShutdownAsync();

public static class Handshake
{
    /// <summary>Tells the worker that the host is up, and how its Durable clients reach it.</summary>
    [NoAutomaticTrigger, FunctionName(nameof(AnnounceClient))]
    public static void AnnounceClient([DurableClient] string binding) =>
        Console.WriteLine($"DURABLE_CLIENT {binding.ReplaceLineEndings("")}");
}

/// <summary>The extension builds its management links from this address. Nothing ever calls them.</summary>
class UnservedWebHooks : IWebHookProvider
{
    public Uri GetUrl(IExtensionConfigProvider extension) =>
        new("http://127.0.0.1:0/runtime/webhooks/durabletask");
}
