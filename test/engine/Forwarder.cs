using Microsoft.Azure.WebJobs;
using Newtonsoft.Json;
using Newtonsoft.Json.Linq;

/// <summary>Calls a function in the Node worker, over loopback HTTP where Azure uses gRPC.</summary>
public static class Forwarder
{
    static readonly HttpClient Worker = new(new HttpClientHandler { UseProxy = false })
    {
        BaseAddress = new Uri(Environment.GetEnvironmentVariable("WORKER_URL")!),
        Timeout = Timeout.InfiniteTimeSpan,
    };

    public static Task<object?> Call(string name, string? input) => Task.Run<object?>(async () =>
    {
        using var response = await Worker.PostAsync(name, new StringContent(input ?? "null"));
        var text = await response.Content.ReadAsStringAsync();
        // The extension recognises a worker's error by these three labels.
        if (!response.IsSuccessStatusCode) throw new Exception($"Result: Failure\nException: {text}\nStack: ");

        using var reader = new JsonTextReader(new StringReader(text)) { DateParseHandling = DateParseHandling.None };
        var result = JToken.Load(reader);
        return result.Type == JTokenType.Null ? null : result;
    });

    public static Task Tick(string name, TimerInfo timer) => Call(name, JsonConvert.SerializeObject(timer));
}
