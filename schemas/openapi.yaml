openapi: 3.1.0
info:
  title: signal-bridge
  version: "1"
  description: >-
    The admin API, and the webhook on its own port. An empty parameter counts as absent, and an unknown or repeated one
    is refused. Any other path answers 404 with the code not_found, apart from the console's files.
  license: { name: MIT, identifier: MIT }
servers: [{ url: "http://127.0.0.1:8081", description: The admin port }]
security: [{ adminToken: [] }]

paths:
  /webhook:
    servers: [{ url: "http://127.0.0.1:8080", description: The webhook port }]
    post:
      operationId: postAlert
      summary: Take an alert
      security: []
      requestBody: { $ref: "#/components/requestBodies/Alert" }
      responses:
        "200": { $ref: "#/components/responses/Duplicate" }
        "202": { $ref: "#/components/responses/Accepted" }
        "400": { $ref: "#/components/responses/InvalidAlert" }
        "401": { $ref: "#/components/responses/UnknownToken" }
        "403": { $ref: "#/components/responses/AddressRefused" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "422": { $ref: "#/components/responses/Untradable" }
        "429": { $ref: "#/components/responses/RateLimited" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /algo/signal/trigger:
    servers: [{ url: "http://127.0.0.1:8080", description: The webhook port }]
    post:
      operationId: postAlertOnOkxPath
      summary: Take an alert on OKX's own path
      security: []
      requestBody: { $ref: "#/components/requestBodies/Alert" }
      responses:
        "200": { $ref: "#/components/responses/Duplicate" }
        "202": { $ref: "#/components/responses/Accepted" }
        "400": { $ref: "#/components/responses/InvalidAlert" }
        "401": { $ref: "#/components/responses/UnknownToken" }
        "403": { $ref: "#/components/responses/AddressRefused" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "422": { $ref: "#/components/responses/Untradable" }
        "429": { $ref: "#/components/responses/RateLimited" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /pap/algo/signal/trigger:
    servers: [{ url: "http://127.0.0.1:8080", description: The webhook port }]
    post:
      operationId: postAlertOnDemoPath
      summary: Take an alert on OKX's demo path, which never reaches a live bot
      security: []
      requestBody: { $ref: "#/components/requestBodies/Alert" }
      responses:
        "200": { $ref: "#/components/responses/Duplicate" }
        "202": { $ref: "#/components/responses/Accepted" }
        "400": { $ref: "#/components/responses/InvalidAlert" }
        "401": { $ref: "#/components/responses/UnknownToken" }
        "403": { $ref: "#/components/responses/AddressRefused" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "422": { $ref: "#/components/responses/Untradable" }
        "429": { $ref: "#/components/responses/RateLimited" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /healthz:
    servers: [{ url: "http://127.0.0.1:8080", description: The webhook port }]
    get:
      operationId: getHealth
      summary: Ask whether an alert can be stored
      security: []
      responses:
        "200":
          description: It can.
          content: { application/json: { schema: { $ref: "#/components/schemas/Probe" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /readyz:
    servers: [{ url: "http://127.0.0.1:8080", description: The webhook port }]
    get:
      operationId: getReadiness
      summary: Ask whether every account can trade too
      security: []
      responses:
        "200":
          description: They can.
          content: { application/json: { schema: { $ref: "#/components/schemas/Probe" } } }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/status:
    get:
      operationId: getStatus
      summary: Read the state of accounts, bots and instances
      responses:
        "200":
          description: The state just now.
          content: { application/json: { schema: { $ref: "#/components/schemas/Status" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/alerts:
    get:
      operationId: listAlerts
      summary: List alerts, refused ones included
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/status"
        - $ref: "#/components/parameters/instrument"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Newest first.
          content: { application/json: { schema: { $ref: "#/components/schemas/AlertPage" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/alerts.csv:
    get:
      operationId: exportAlerts
      summary: Download alerts as CSV
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/status"
        - $ref: "#/components/parameters/instrument"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/exportLimit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/excel"
      responses:
        "200":
          description: One order a line, newest first. A failure part-way breaks the connection.
          content: { text/csv: { schema: { type: string } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/alerts/{id}:
    get:
      operationId: getAlert
      summary: Read one alert
      parameters:
        - $ref: "#/components/parameters/id"
      responses:
        "200":
          description: The alert with each of its steps.
          content: { application/json: { schema: { $ref: "#/components/schemas/Alert" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/events:
    get:
      operationId: listEvents
      summary: List the audit log
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Newest first.
          content: { application/json: { schema: { $ref: "#/components/schemas/EventPage" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/activity:
    get:
      operationId: listActivity
      summary: Tell what has happened, in plain sentences
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: Newest first, by when it happened.
          content: { application/json: { schema: { $ref: "#/components/schemas/ActivityPage" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/positions:
    get:
      operationId: listPositions
      summary: List open positions
      responses:
        "200":
          description: Each with its stops.
          content: { application/json: { schema: { $ref: "#/components/schemas/Positions" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/orders:
    get:
      operationId: listRestingOrders
      summary: List resting limit orders
      responses:
        "200":
          description: Those that the bridge placed.
          content: { application/json: { schema: { $ref: "#/components/schemas/RestingOrders" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/trades:
    get:
      operationId: listTrades
      summary: List closed trades
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/limit"
        - $ref: "#/components/parameters/cursor"
      responses:
        "200":
          description: The last to close is first.
          content: { application/json: { schema: { $ref: "#/components/schemas/TradePage" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/trades.csv:
    get:
      operationId: exportTrades
      summary: Download closed trades as CSV
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/exportLimit"
        - $ref: "#/components/parameters/cursor"
        - $ref: "#/components/parameters/excel"
      responses:
        "200":
          description: One trade a line, the last to close first. A failure part-way breaks the connection.
          content: { text/csv: { schema: { type: string } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/fills.csv:
    get:
      operationId: exportFills
      summary: Download fills and funding payments as CSV
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - $ref: "#/components/parameters/excel"
      responses:
        "200":
          description: One a line, oldest first. A failure part-way breaks the connection.
          content: { text/csv: { schema: { type: string } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/trades/{id}:
    get:
      operationId: getTrade
      summary: Read one trade, or an open position, with its fills, stops and alerts
      parameters:
        - name: id
          in: path
          required: true
          description: The id of a closed trade or of an open position.
          schema: { type: string }
      responses:
        "200":
          description: Its lists are oldest first.
          content: { application/json: { schema: { $ref: "#/components/schemas/TradeDetail" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/candles:
    get:
      operationId: getCandles
      summary: Read OKX's candles
      description: The finest size is chosen of which limit candles cover the period. Without since, that is one day.
      parameters:
        - name: instrument
          in: query
          required: true
          description: An OKX id, or a spelling that stands for one instrument.
          schema: { type: string }
        - name: bot
          in: query
          description: The bot whose account is asked. Without it, the first account on OKX's prices.
          schema: { type: string }
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
        - name: limit
          in: query
          description: At most this many candles.
          schema: { type: integer, minimum: 1, maximum: 300, default: 300 }
      responses:
        "200":
          description: Oldest first. The last may still be forming.
          content: { application/json: { schema: { $ref: "#/components/schemas/Candles" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/performance:
    get:
      operationId: getPerformance
      summary: Add up closed trades
      parameters:
        - $ref: "#/components/parameters/bot"
        - $ref: "#/components/parameters/mode"
        - $ref: "#/components/parameters/since"
        - $ref: "#/components/parameters/until"
      responses:
        "200":
          description: One entry for each bot, mode and currency with a closed trade.
          content: { application/json: { schema: { $ref: "#/components/schemas/Performances" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/check:
    post:
      operationId: checkAlert
      summary: Explain what an alert would do, storing and trading nothing
      requestBody: { $ref: "#/components/requestBodies/Alert" }
      responses:
        "200":
          description: What each bot would do.
          content: { application/json: { schema: { $ref: "#/components/schemas/Check" } } }
        "400": { $ref: "#/components/responses/InvalidAlert" }
        "401": { $ref: "#/components/responses/EitherToken" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "422": { $ref: "#/components/responses/Untradable" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/pause:
    post:
      operationId: pause
      summary: Deny entries; exits still trade
      requestBody: { $ref: "#/components/requestBodies/BotChoice" }
      responses:
        "200":
          description: The bots that are now paused.
          content: { application/json: { schema: { $ref: "#/components/schemas/Pauses" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/resume:
    post:
      operationId: resume
      summary: Take entries again
      requestBody: { $ref: "#/components/requestBodies/BotChoice" }
      responses:
        "200":
          description: The bots that are now active.
          content: { application/json: { schema: { $ref: "#/components/schemas/Pauses" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/flatten:
    post:
      operationId: flatten
      summary: Pause, cancel orders and close positions
      requestBody: { $ref: "#/components/requestBodies/BotChoice" }
      responses:
        "200":
          description: It is over. Each failure says what is still open.
          content: { application/json: { schema: { $ref: "#/components/schemas/Flattens" } } }
        "202":
          description: It is not over after 8 s, and the bridge is still at it. A failure says why it waits.
          content: { application/json: { schema: { $ref: "#/components/schemas/Flattens" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/close:
    post:
      operationId: close
      summary: Close one position and cancel its orders, without pausing
      requestBody: { $ref: "#/components/requestBodies/PositionChoice" }
      responses:
        "200":
          description: It is over. A failure says what is still open. The list has the one bot.
          content: { application/json: { schema: { $ref: "#/components/schemas/Flattens" } } }
        "202":
          description: It is not over after 8 s, and the bridge is still at it. A failure says why it waits.
          content: { application/json: { schema: { $ref: "#/components/schemas/Flattens" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/flattens/{id}:
    get:
      operationId: getFlatten
      summary: Read how far a flatten or a close has come
      parameters:
        - { name: id, in: path, required: true, description: The id in its report., schema: { type: string } }
      responses:
        "200":
          description: Its report as it is now.
          content: { application/json: { schema: { $ref: "#/components/schemas/Flatten" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "404": { $ref: "#/components/responses/NotFound" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/cancel:
    post:
      operationId: cancel
      summary: Cancel one resting entry or exit
      requestBody: { $ref: "#/components/requestBodies/OrderChoice" }
      responses:
        "200":
          description: The order no longer rests.
          content: { application/json: { schema: { $ref: "#/components/schemas/Cancel" } } }
        "202":
          description: It still rests after 8 s, and the bridge is still at it.
          content: { application/json: { schema: { $ref: "#/components/schemas/Cancel" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /api/v1/reset-pot:
    post:
      operationId: resetPot
      summary: Count a bot's pot afresh from its investment
      requestBody: { $ref: "#/components/requestBodies/PotChoice" }
      responses:
        "200":
          description: The pot is reset.
          content: { application/json: { schema: { $ref: "#/components/schemas/PotReset" } } }
        "202":
          description: No instance has taken the request up within 8 s. It is stored, and one will.
          content: { application/json: { schema: { $ref: "#/components/schemas/PotReset" } } }
        "400": { $ref: "#/components/responses/InvalidRequest" }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "413": { $ref: "#/components/responses/TooLarge" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

  /metrics:
    get:
      operationId: getMetrics
      summary: Read metrics for Prometheus
      responses:
        "200":
          description: Names start with signal_bridge_.
          content: { text/plain: { schema: { type: string } } }
        "401": { $ref: "#/components/responses/Unauthorized" }
        "503": { $ref: "#/components/responses/Unavailable" }
        default: { $ref: "#/components/responses/Other" }

components:
  securitySchemes:
    adminToken: { type: http, scheme: bearer, description: The value of admin.token. }

  parameters:
    id:
      name: id
      in: path
      required: true
      description: The id in the webhook's answer.
      schema: { type: string }
    bot:
      name: bot
      in: query
      description: A bot's name, also of one that has left the settings.
      schema: { type: string }
    mode:
      name: mode
      in: query
      description: Only paper, demo or real trades.
      schema: { $ref: "#/components/schemas/Mode" }
    status:
      name: status
      in: query
      description: An execution's status, refused, or not_traded for refused or ended with no fill.
      schema: { oneOf: [{ $ref: "#/components/schemas/ExecutionStatus" }, { enum: [refused, not_traded] }] }
    instrument:
      name: instrument
      in: query
      description: Any spelling that an alert takes, such as BTCUSDT.P or BTC-USDT-SWAP.
      schema: { type: string }
    since:
      name: since
      in: query
      description: An ISO date or time (UTC if it has no zone), Unix seconds or milliseconds, or an age such as 15m, 2h or 7d.
      schema: { type: string }
    until:
      name: until
      in: query
      description: The end of the period, which is not included. Written as since is, and later than it.
      schema: { type: string }
    limit:
      name: limit
      in: query
      description: The size of a page.
      schema: { type: integer, minimum: 1, maximum: 500, default: 50 }
    excel:
      name: excel
      in: query
      description: Adds a byte-order mark, and writes long ids so that Excel keeps them as text.
      schema: { type: boolean, default: false }
    exportLimit:
      name: limit
      in: query
      description: At most this many alerts or trades. Without it, all that match.
      schema: { type: integer, minimum: 1 }
    cursor:
      name: cursor
      in: query
      description: The next of the page before, with the same filters.
      schema: { type: string }

  requestBodies:
    Alert:
      description: >-
        An alert's text, read as bytes whatever its content type. The two schemas give the clean form; other spellings,
        such as numbers in quotes, are read as it.
      required: true
      content:
        application/json:
          schema:
            anyOf: [{ $ref: ./strategy-alert.schema.json }, { $ref: ./universal-alert.schema.json }]
        text/plain:
          schema: { type: string }
    BotChoice:
      required: true
      content:
        application/json:
          schema:
            oneOf: [{ $ref: "#/components/schemas/OneBot" }, { $ref: "#/components/schemas/AllBots" }]
    OrderChoice:
      required: true
      content: { application/json: { schema: { $ref: "#/components/schemas/OneOrder" } } }
    PotChoice:
      required: true
      content: { application/json: { schema: { $ref: "#/components/schemas/OneBot" } } }
    PositionChoice:
      required: true
      content: { application/json: { schema: { $ref: "#/components/schemas/OnePosition" } } }

  responses:
    Accepted:
      description: The alert is stored, and will be traded once or end with a reason.
      content: { application/json: { schema: { $ref: "#/components/schemas/Receipt" } } }
    Duplicate:
      description: The alert came before, and is not traded again.
      content: { application/json: { schema: { $ref: "#/components/schemas/Receipt" } } }
    InvalidRequest:
      description: A bad parameter or body, which the message names.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [invalid_request] } }
    Unauthorized:
      description: The admin token is missing or wrong.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [unauthorized] } }
    NotFound:
      description: Nothing has that id.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [not_found] } }
    TooLarge:
      description: The body is over 64 KiB.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [too_large] } }
    Unavailable:
      description: It cannot be done just now, as when the database is failing or the service is starting or stopping.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [unavailable] } }
    InvalidAlert:
      description: The message names the field, what came and what to write.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [invalid_alert, invalid_request] } }
    UnknownToken:
      description: No bot has that signal token.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [unknown_token] } }
    EitherToken:
      description: The admin token or the alert's signal token is missing or wrong.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [unauthorized, unknown_token] } }
    AddressRefused:
      description: The sender is outside server.allowIps.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [ip_not_allowed] } }
    Untradable:
      description: The alert is sound, but may not be traded.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [stale, future_timestamp, unknown_instrument, live_bot_on_demo_path] } }
    RateLimited:
      description: The token is past server.maxAlertsPerMinute.
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [rate_limited] } }
    Other:
      description: The method is wrong (405), the request was too slow (408) or its headers are too large (431).
      content:
        application/json:
          schema:
            $ref: "#/components/schemas/Error"
            properties:
              error:
                properties: { code: { enum: [method_not_allowed, too_slow, too_large] } }

  schemas:
    Decimal:
      description: An exact amount, never with an exponent.
      type: string
      pattern: '^-?\d+(\.\d+)?$'
    Time:
      description: ISO 8601 in UTC.
      type: string
      format: date-time
    Mode:
      type: string
      enum: [dry-run, demo, live]
    Side:
      type: string
      enum: [long, short]
    SizeUnit:
      type: string
      enum: [contracts, coins]
    Purpose:
      type: string
      enum: [entry, exit, stop_loss, take_profit, trailing_stop]
    OrderState:
      type: string
      enum:
        [sending, unknown, attached, live, partially_filled, triggered, filled, canceled, rejected, absent, abandoned]
    ExecutionStatus:
      type: string
      enum:
        [queued, running, resting, unknown, filled, partial, canceled, skipped, denied, rejected, expired, abandoned]
    EventType:
      type: string
      enum:
        [
          alert_received,
          alert_refused,
          alert_duplicate,
          refusals_dropped,
          execution_waiting,
          execution_resting,
          execution_ended,
          leverage_set,
          order_planned,
          order_accepted,
          order_rejected,
          order_unknown,
          order_absent,
          order_filled,
          order_shrunk,
          order_withdrawing,
          order_canceled,
          stop_planned,
          stop_placed,
          stop_moved,
          stop_ended,
          outside_fill,
          payment,
          position_adjusted,
          trade_estimated,
          trade_closed,
          command_received,
          paused,
          resumed,
          flatten_requested,
          close_requested,
          flatten_ended,
          cancel_requested,
          pot_reset,
          abandoned,
          problem,
          recovered,
        ]
    Reason:
      description: A code for programs, and a message that says what to do.
      type: object
      additionalProperties: false
      required: [code, message]
      properties:
        code: { type: string }
        message: { type: string }
    Warning:
      description: Something that the bridge ignored or guessed.
      oneOf: [{ $ref: "#/components/schemas/Reason" }, { $ref: "#/components/schemas/ProblemWarning" }]
    ProblemWarning:
      description: A warning of something that may cost money. The user is also told of it as a problem.
      type: object
      additionalProperties: false
      required: [code, message, isProblem]
      properties:
        code: { type: string }
        message: { type: string }
        isProblem: { type: boolean, enum: [true] }
    Error:
      type: object
      additionalProperties: false
      required: [error]
      properties:
        error: { $ref: "#/components/schemas/Reason" }
    Receipt:
      type: object
      additionalProperties: false
      required: [id, status]
      properties:
        id:
          description: For a duplicate, the id of the first alert.
          type: string
        status: { type: string, enum: [accepted, duplicate] }
    Probe:
      type: object
      additionalProperties: false
      required: [status]
      properties:
        status: { const: ok }
    Status:
      type: object
      additionalProperties: false
      required: [accounts, bots, instances, webhookUrl, version]
      properties:
        accounts: { type: array, items: { $ref: "#/components/schemas/Account" } }
        bots: { type: array, items: { $ref: "#/components/schemas/Bot" } }
        instances: { type: array, items: { $ref: "#/components/schemas/Instance" } }
        webhookUrl:
          description: The address to give TradingView.
          type: string
        version: { type: string }
    Account:
      type: object
      additionalProperties: false
      required:
        [
          name,
          mode,
          ready,
          problem,
          problems,
          marketData,
          streaming,
          clockOffsetMs,
          waitingExecutions,
          unknownOrders,
          tradedBy,
          balances,
        ]
      properties:
        name: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        ready: { type: boolean }
        problem:
          description: What keeps it from trading.
          type: [string, "null"]
        problems:
          description: All that needs the user, also what holds up only one instrument.
          type: array
          items: { $ref: "#/components/schemas/Problem" }
        marketData: { type: string, enum: [okx, builtin] }
        streaming: { type: boolean }
        clockOffsetMs:
          description: The exchange's clock less the host's.
          type: number
        waitingExecutions: { type: integer, minimum: 0 }
        unknownOrders: { type: integer, minimum: 0 }
        tradedBy:
          description: The id of the instance that trades it just now.
          type: [string, "null"]
        balances:
          description: As last read. Empty until then.
          type: array
          items: { $ref: "#/components/schemas/Balance" }
    Balance:
      type: object
      additionalProperties: false
      required: [currency, equity, available]
      properties:
        currency: { type: string }
        equity:
          description: With open profit.
          $ref: "#/components/schemas/Decimal"
        available:
          description: What can back a new position.
          $ref: "#/components/schemas/Decimal"
    Problem:
      type: object
      additionalProperties: false
      required: [code, message, bot, instrument, since]
      properties:
        code: { type: string }
        message: { type: string }
        bot: { type: [string, "null"] }
        instrument: { type: [string, "null"] }
        since: { $ref: "#/components/schemas/Time" }
    Bot:
      type: object
      additionalProperties: false
      required:
        [
          name,
          account,
          paused,
          mode,
          instruments,
          investment,
          profits,
          otherPositions,
          blocked,
          blockedAfterResume,
          pot,
          potCurrency,
          closing,
        ]
      properties:
        name: { type: string }
        account: { type: string }
        paused: { type: boolean }
        mode: { $ref: "#/components/schemas/Mode" }
        instruments: { oneOf: [{ type: array, items: { type: string } }, { const: all-usdt-swaps }] }
        investment: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { const: account }] }
        profits: { type: array, items: { $ref: "#/components/schemas/Profit" } }
        otherPositions: { type: array, items: { $ref: "#/components/schemas/OtherPosition" } }
        blocked: { oneOf: [{ $ref: "#/components/schemas/Block" }, { type: "null" }] }
        blockedAfterResume:
          description: What blocked would be if the bot were not paused.
          oneOf: [{ $ref: "#/components/schemas/Block" }, { type: "null" }]
        pot:
          description: What is left for new entries. Null where investment is account, as is potCurrency.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        potCurrency: { type: [string, "null"] }
        closing: { type: array, items: { $ref: "#/components/schemas/PendingClose" } }
    Block:
      description: Why the bot would deny any entry now.
      type: object
      additionalProperties: false
      required: [code, message, until]
      properties:
        code: { enum: [paused, outside_schedule, risk_limit] }
        message: { type: string }
        until:
          description: Null where it does not end by itself.
          oneOf: [{ $ref: "#/components/schemas/Time" }, { type: "null" }]
    PendingClose:
      description: A flatten, or with an instrument a close, that is not over.
      type: object
      additionalProperties: false
      required: [id, instrument, requestedAt, results]
      properties:
        id: { type: string }
        instrument: { type: [string, "null"] }
        requestedAt: { $ref: "#/components/schemas/Time" }
        results: { type: array, items: { $ref: "#/components/schemas/FlattenResult" } }
    OtherPosition:
      description: A position on one of the bot's instruments that is not the bot's. Flatten and close leave it open.
      type: object
      additionalProperties: false
      required: [instrument, marginMode, side, size, sizeUnit, coins, notional]
      properties:
        instrument: { type: string }
        marginMode: { enum: [cross, isolated] }
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional:
          description: In the quote currency.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
    Profit:
      description: Realised after fees, in all and since 00:00 UTC.
      type: object
      additionalProperties: false
      required: [currency, total, today]
      properties:
        currency: { type: string }
        total: { $ref: "#/components/schemas/Decimal" }
        today: { $ref: "#/components/schemas/Decimal" }
    Instance:
      description: One running process.
      type: object
      additionalProperties: false
      required: [id, host, startedAt, answering, accounts, sameSettings]
      properties:
        id: { type: string }
        host: { type: string }
        startedAt: { $ref: "#/components/schemas/Time" }
        answering:
          description: It gave this answer.
          type: boolean
        accounts:
          description: The accounts that it trades.
          type: array
          items: { type: string }
        sameSettings:
          description: False where its accounts or bots differ from those of the answering instance.
          type: boolean
    AlertPage:
      type: object
      additionalProperties: false
      required: [leftOut, unattributed, alerts, next]
      properties:
        leftOut:
          description: At least this many refused or repeated alerts of the period came too fast to be recorded.
          type: integer
          minimum: 0
        unattributed:
          description: The bot or instrument filter hides refused alerts that named none.
          type: boolean
        alerts: { type: array, items: { $ref: "#/components/schemas/Alert" } }
        next:
          description: The cursor of the next page, or null on the last.
          type: [string, "null"]
    Alert:
      type: object
      additionalProperties: false
      required: [id, receivedAt, body, refusal, bots, instrument, executions, events]
      properties:
        id: { type: string }
        receivedAt: { $ref: "#/components/schemas/Time" }
        body:
          description: The text as it came, less its secrets.
          type: string
        refusal: { oneOf: [{ $ref: "#/components/schemas/Reason" }, { type: "null" }] }
        bots:
          description: Those that it was for. For a refused alert, those whose token it held.
          type: array
          items: { type: string }
        instrument:
          description: OKX's id. Null for a refused alert that named none which could be read.
          type: [string, "null"]
        executions: { type: array, items: { $ref: "#/components/schemas/Execution" } }
        events: { type: array, items: { $ref: "#/components/schemas/Event" } }
    Execution:
      description: One bot's handling of one alert.
      type: object
      additionalProperties: false
      required: [bot, mode, instrument, status, reason, warnings, orders, positions]
      properties:
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        status: { $ref: "#/components/schemas/ExecutionStatus" }
        reason: { oneOf: [{ $ref: "#/components/schemas/Reason" }, { type: "null" }] }
        warnings: { type: array, items: { $ref: "#/components/schemas/Warning" } }
        orders: { type: array, items: { $ref: "#/components/schemas/Order" } }
        positions: { type: array, items: { $ref: "#/components/schemas/PositionFate" } }
    PositionFate:
      description: What has become of a position that the execution traded in. A reversal has two, its exit first.
      type: object
      additionalProperties: false
      required: [side, purpose, state, trade, closePrice]
      properties:
        side: { type: string, enum: [long, short] }
        purpose: { type: string, enum: [entry, exit] }
        state:
          description: An `untracked` position was given up with no close on record, as when it is abandoned.
          type: string
          enum: [open, closed, untracked]
        trade: { oneOf: [{ $ref: "#/components/schemas/Trade" }, { type: "null" }] }
        closePrice:
          description: Where a stop, the operator or the exchange closed the last of it.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
    Order:
      description: A stop with both a stop-loss and a take-profit shows as two orders with one id.
      type: object
      additionalProperties: false
      required:
        [
          clientOrderId,
          exchangeOrderId,
          purpose,
          side,
          type,
          size,
          sizeUnit,
          price,
          reduceOnly,
          state,
          filledSize,
          averagePrice,
          fee,
          feeCurrency,
          cancellation,
        ]
      properties:
        clientOrderId: { type: string }
        exchangeOrderId: { type: [string, "null"] }
        purpose: { $ref: "#/components/schemas/Purpose" }
        side: { type: string, enum: [buy, sell] }
        type: { type: string, enum: [market, limit] }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        price:
          description: The limit price, or a stop's trigger price.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        reduceOnly: { type: boolean }
        state: { $ref: "#/components/schemas/OrderState" }
        filledSize: { $ref: "#/components/schemas/Decimal" }
        averagePrice: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        fee:
          description: Positive when paid.
          $ref: "#/components/schemas/Decimal"
        feeCurrency: { type: [string, "null"] }
        cancellation:
          description: Why the bridge canceled it. Null where it did not.
          oneOf: [{ $ref: "#/components/schemas/Reason" }, { type: "null" }]
    ActivityPage:
      type: object
      additionalProperties: false
      required: [activity, next]
      properties:
        activity: { type: array, items: { $ref: "#/components/schemas/Activity" } }
        next:
          description: The cursor of the next page, or null on the last. A page that has one may still be short.
          type: [string, "null"]
    Activity:
      type: object
      additionalProperties: false
      required: [at, bot, mode, instrument, kind, message, profit, currency, alertId, tradeId, isRecovery]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        bot: { type: [string, "null"] }
        mode: { oneOf: [{ $ref: "#/components/schemas/Mode" }, { type: "null" }] }
        instrument: { type: [string, "null"] }
        kind: { enum: [trade, stop, not_traded, operator, problem] }
        message: { type: string }
        profit:
          description: That of the trades that it closed, after fees and funding.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        currency: { type: [string, "null"] }
        alertId: { type: [string, "null"] }
        tradeId: { type: [string, "null"] }
        isRecovery: { description: It tells of the end of a problem., type: boolean }
    EventPage:
      type: object
      additionalProperties: false
      required: [events, next]
      properties:
        events: { type: array, items: { $ref: "#/components/schemas/Event" } }
        next:
          description: The cursor of the next page, or null on the last.
          type: [string, "null"]
    Event:
      type: object
      additionalProperties: false
      required: [sequence, at, type, alertId, bot, message, data]
      properties:
        sequence: { type: integer, minimum: 0 }
        at: { $ref: "#/components/schemas/Time" }
        type: { $ref: "#/components/schemas/EventType" }
        alertId: { type: [string, "null"] }
        bot: { type: [string, "null"] }
        message: { type: string }
        data:
          description: Details, which vary with the type and include the exchange's own replies.
          type: object
    Positions:
      type: object
      additionalProperties: false
      required: [positions]
      properties:
        positions: { type: array, items: { $ref: "#/components/schemas/Position" } }
    Position:
      type: object
      additionalProperties: false
      required:
        [
          bot,
          mode,
          instrument,
          side,
          size,
          sizeUnit,
          entryPrice,
          openedAt,
          lastPrice,
          openProfit,
          currency,
          stops,
          id,
          marginMode,
          coins,
          notional,
          profitAtStop,
          leverage,
          margin,
          liquidationPrice,
        ]
      properties:
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        entryPrice: { $ref: "#/components/schemas/Decimal" }
        openedAt: { $ref: "#/components/schemas/Time" }
        lastPrice:
          description: Null while no price can be had, as is openProfit.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        openProfit: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        currency: { type: string }
        stops: { type: array, items: { $ref: "#/components/schemas/Stop" } }
        id:
          description: Also the id of the trade that it will become.
          type: string
        marginMode: { enum: [cross, isolated] }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional:
          description: At the last price, in the quote currency.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        profitAtStop:
          description: From the entry price, if the nearest stop-loss or trailing stop fired. Null with neither.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        leverage:
          description: Null on spot and until the exchange has reported it, as are margin and liquidationPrice.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        margin: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        liquidationPrice: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
    Stop:
      description: One with both a stop-loss and a take-profit shows as two rows with one id.
      type: object
      additionalProperties: false
      required:
        [
          clientOrderId,
          exchangeOrderId,
          purpose,
          side,
          type,
          size,
          sizeUnit,
          price,
          reduceOnly,
          state,
          filledSize,
          averagePrice,
          fee,
          feeCurrency,
          triggerPrice,
          distancePercent,
          profit,
          trailingPercent,
        ]
      properties:
        clientOrderId: { type: string }
        exchangeOrderId: { type: [string, "null"] }
        purpose: { $ref: "#/components/schemas/Purpose" }
        side: { enum: [buy, sell] }
        type: { enum: [market, limit] }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        price:
          description: Its trigger price, or a trailing stop's activation price.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        reduceOnly: { type: boolean }
        state: { $ref: "#/components/schemas/OrderState" }
        filledSize: { $ref: "#/components/schemas/Decimal" }
        averagePrice: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        fee: { $ref: "#/components/schemas/Decimal" }
        feeCurrency: { type: [string, "null"] }
        triggerPrice:
          description: Where it would fire now. Null for a trailing stop that has not begun to trail.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        distancePercent:
          description: From the last price to triggerPrice, without a sign.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        profit:
          description: Of its size, from the entry price to triggerPrice, before fees.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        trailingPercent: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
    RestingOrders:
      type: object
      additionalProperties: false
      required: [orders]
      properties:
        orders: { type: array, items: { $ref: "#/components/schemas/RestingOrder" } }
    RestingOrder:
      type: object
      additionalProperties: false
      required:
        [
          bot,
          mode,
          instrument,
          alertId,
          placedAt,
          clientOrderId,
          exchangeOrderId,
          purpose,
          side,
          type,
          size,
          sizeUnit,
          price,
          reduceOnly,
          state,
          filledSize,
          averagePrice,
          fee,
          feeCurrency,
          coins,
          notional,
          stopLossPrice,
          takeProfitPrice,
        ]
      properties:
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        alertId: { type: [string, "null"] }
        placedAt: { $ref: "#/components/schemas/Time" }
        clientOrderId: { type: string }
        exchangeOrderId: { type: [string, "null"] }
        purpose: { $ref: "#/components/schemas/Purpose" }
        side: { type: string, enum: [buy, sell] }
        type: { type: string, enum: [market, limit] }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        price:
          description: The limit price, or a stop's trigger price.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        reduceOnly: { type: boolean }
        state: { $ref: "#/components/schemas/OrderState" }
        filledSize: { $ref: "#/components/schemas/Decimal" }
        averagePrice: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        fee:
          description: Positive when paid.
          $ref: "#/components/schemas/Decimal"
        feeCurrency: { type: [string, "null"] }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional:
          description: Of its whole size, at its limit price.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        stopLossPrice:
          description: Where an entry's position would have it once filled, as with takeProfitPrice.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        takeProfitPrice: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
    TradePage:
      type: object
      additionalProperties: false
      required: [trades, next]
      properties:
        trades: { type: array, items: { $ref: "#/components/schemas/Trade" } }
        next:
          description: The cursor of the next page, or null on the last.
          type: [string, "null"]
    Trade:
      description: One position from opening to flat. A fill or payment that OKX reports late can correct a recent one.
      type: object
      additionalProperties: false
      required:
        [
          id,
          account,
          bot,
          mode,
          instrument,
          side,
          size,
          sizeUnit,
          coins,
          notional,
          entryPrice,
          exitPrice,
          openedAt,
          closedAt,
          closedBy,
          currency,
          fees,
          funding,
          profit,
          runUp,
          drawdown,
        ]
      properties:
        id: { type: string }
        account: { type: string }
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        coins:
          description: At the entry price, as is notional. Both are null where the size of its contract is not known.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        notional: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        entryPrice: { $ref: "#/components/schemas/Decimal" }
        exitPrice: { $ref: "#/components/schemas/Decimal" }
        openedAt: { $ref: "#/components/schemas/Time" }
        closedAt: { $ref: "#/components/schemas/Time" }
        closedBy: { $ref: "#/components/schemas/Closer" }
        currency: { type: string }
        fees:
          description: A liquidation's penalty is among them.
          $ref: "#/components/schemas/Decimal"
        funding:
          description: Positive when paid. Null for a trade that an older version closed, whose profit leaves it out.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        profit:
          description: After fees and funding.
          $ref: "#/components/schemas/Decimal"
        runUp:
          description: The best open profit seen; zero or more.
          $ref: "#/components/schemas/Decimal"
        drawdown:
          description: The worst open profit seen; zero or less.
          $ref: "#/components/schemas/Decimal"
    Closer:
      type: string
      enum: [exit, stop_loss, take_profit, trailing_stop, flatten, liquidation, delivery, manual]
    TradeDetail:
      description: A closed trade, or an open position as the trade that it will become. Its size is all that was entered.
      type: object
      additionalProperties: false
      required:
        [
          id,
          account,
          bot,
          mode,
          instrument,
          side,
          size,
          coins,
          notional,
          sizeUnit,
          held,
          entryPrice,
          exitPrice,
          openedAt,
          closedAt,
          closedBy,
          currency,
          fees,
          funding,
          profit,
          runUp,
          drawdown,
          fills,
          stops,
          alerts,
          isCutShort,
        ]
      properties:
        id: { type: string }
        account: { type: string }
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        held:
          description: What is still open. Null once it has closed.
          oneOf: [{ $ref: "#/components/schemas/Held" }, { type: "null" }]
        entryPrice: { $ref: "#/components/schemas/Decimal" }
        exitPrice:
          description: The average of its exits so far.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        openedAt: { $ref: "#/components/schemas/Time" }
        closedAt: { oneOf: [{ $ref: "#/components/schemas/Time" }, { type: "null" }] }
        closedBy: { oneOf: [{ $ref: "#/components/schemas/Closer" }, { type: "null" }] }
        currency: { type: string }
        fees: { $ref: "#/components/schemas/Decimal" }
        funding: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        profit:
          description: What it has booked, after fees and funding.
          $ref: "#/components/schemas/Decimal"
        runUp: { $ref: "#/components/schemas/Decimal" }
        drawdown: { $ref: "#/components/schemas/Decimal" }
        fills: { type: array, items: { $ref: "#/components/schemas/TradeFill" } }
        stops: { type: array, items: { $ref: "#/components/schemas/TradeStop" } }
        alerts: { type: array, items: { $ref: "#/components/schemas/TradeAlert" } }
        isCutShort:
          description: It has over 2,000 fills or 100 alerts, and the rest are added up or left out.
          type: boolean
    Held:
      description: Coins and notional are at the entry price, and null where the size of the contract is not known.
      type: object
      additionalProperties: false
      required: [size, coins, notional]
      properties:
        size: { $ref: "#/components/schemas/Decimal" }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
    TradeFill:
      description: What one order traded of the position within a minute.
      type: object
      additionalProperties: false
      required: [at, side, size, coins, notional, price, closedBy, alertId, isInferred]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        side: { type: string, enum: [buy, sell] }
        size: { $ref: "#/components/schemas/Decimal" }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        price: { $ref: "#/components/schemas/Decimal" }
        closedBy:
          description: Null for a fill that opened the position or added to it.
          oneOf: [{ $ref: "#/components/schemas/Closer" }, { type: "null" }]
        alertId:
          description: Null where no alert asked for it, as for the fill of a stop.
          type: [string, "null"]
        isInferred:
          description: No fill is on record for it, so it was worked out from the position.
          type: boolean
    TradeStop:
      description: A stop for as long as it had one price. A move ends one and begins another.
      type: object
      additionalProperties: false
      required: [purpose, price, trailingPercent, since, until, isMovedByHand, hasFired]
      properties:
        purpose: { type: string, enum: [stop_loss, take_profit, trailing_stop] }
        price:
          description: For a trailing stop, where it starts to trail, or null where it does so at once.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        trailingPercent: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        since: { $ref: "#/components/schemas/Time" }
        until:
          description: Null while it rests.
          oneOf: [{ $ref: "#/components/schemas/Time" }, { type: "null" }]
        isMovedByHand: { type: boolean }
        hasFired: { type: boolean }
    TradeAlert:
      description: An alert that traded some of the position.
      type: object
      additionalProperties: false
      required: [id, receivedAt, action]
      properties:
        id: { type: string }
        receivedAt: { $ref: "#/components/schemas/Time" }
        action: { type: string, enum: [ENTER_LONG, ENTER_SHORT, EXIT_LONG, EXIT_SHORT, buy, sell] }
    Candles:
      description: An account on builtin prices has none, and then no bar.
      type: object
      additionalProperties: false
      required: [instrument, marketData, bar, candles]
      properties:
        instrument: { type: string }
        marketData: { type: string, enum: [okx, builtin] }
        bar: { enum: [1m, 3m, 5m, 15m, 30m, 1h, 2h, 4h, 6h, 12h, 1d, 1w, null] }
        candles: { type: array, items: { $ref: "#/components/schemas/Candle" } }
    Candle:
      description: Days begin at 00:00 UTC, and weeks on Monday.
      type: object
      additionalProperties: false
      required: [at, open, high, low, close]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        open: { $ref: "#/components/schemas/Decimal" }
        high: { $ref: "#/components/schemas/Decimal" }
        low: { $ref: "#/components/schemas/Decimal" }
        close: { $ref: "#/components/schemas/Decimal" }
    Performances:
      type: object
      additionalProperties: false
      required: [performance, totals]
      properties:
        performance: { type: array, items: { $ref: "#/components/schemas/Performance" } }
        totals: { type: array, items: { $ref: "#/components/schemas/PerformanceTotal" } }
    Performance:
      description: The closed trades of one bot, in one mode and one currency, after fees and funding.
      type: object
      additionalProperties: false
      required:
        [
          bot,
          mode,
          currency,
          trades,
          wins,
          losses,
          winRate,
          profit,
          returnPercent,
          fees,
          funding,
          profitFactor,
          maxDrawdown,
          includesFunding,
          curve,
          instruments,
        ]
      properties:
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        currency: { type: string }
        trades: { type: integer, minimum: 0 }
        wins: { type: integer, minimum: 0 }
        losses: { type: integer, minimum: 0 }
        winRate:
          description: Percent.
          $ref: "#/components/schemas/Decimal"
        profit: { $ref: "#/components/schemas/Decimal" }
        returnPercent:
          description: The profit as a percentage of the pot, the investment that is set now. Null where a bot has none.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        fees: { $ref: "#/components/schemas/Decimal" }
        funding:
          description: Positive when paid. The sum over the trades that have it.
          $ref: "#/components/schemas/Decimal"
        profitFactor:
          description: Gains over losses. Null while there is no loss.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        maxDrawdown:
          description: The largest fall of the running profit from a peak, as a positive amount.
          $ref: "#/components/schemas/Decimal"
        includesFunding:
          description: False where a trade counts whose `funding` is null.
          type: boolean
        curve:
          description: The running profit, oldest first, thinned to at most 500 points that keep its extremes.
          type: array
          items: { $ref: "#/components/schemas/CurvePoint" }
        instruments: { type: array, items: { $ref: "#/components/schemas/InstrumentPerformance" } }
    InstrumentPerformance:
      description: The figures of Performance for one of the bot's instruments. The return is on the bot's whole pot.
      type: object
      additionalProperties: false
      required:
        [
          instrument,
          trades,
          wins,
          losses,
          winRate,
          profit,
          returnPercent,
          fees,
          funding,
          profitFactor,
          maxDrawdown,
          includesFunding,
        ]
      properties:
        instrument: { type: string }
        trades: { type: integer, minimum: 0 }
        wins: { type: integer, minimum: 0 }
        losses: { type: integer, minimum: 0 }
        winRate: { $ref: "#/components/schemas/Decimal" }
        profit: { $ref: "#/components/schemas/Decimal" }
        returnPercent: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        fees: { $ref: "#/components/schemas/Decimal" }
        funding: { $ref: "#/components/schemas/Decimal" }
        profitFactor: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        maxDrawdown: { $ref: "#/components/schemas/Decimal" }
        includesFunding: { type: boolean }
    PerformanceTotal:
      description: The figures of Performance for all bots in one mode and one currency. The return is on their pots together.
      type: object
      additionalProperties: false
      required:
        [
          mode,
          currency,
          trades,
          wins,
          losses,
          winRate,
          profit,
          returnPercent,
          fees,
          funding,
          profitFactor,
          maxDrawdown,
          includesFunding,
          curve,
        ]
      properties:
        mode: { $ref: "#/components/schemas/Mode" }
        currency: { type: string }
        trades: { type: integer, minimum: 0 }
        wins: { type: integer, minimum: 0 }
        losses: { type: integer, minimum: 0 }
        winRate: { $ref: "#/components/schemas/Decimal" }
        profit: { $ref: "#/components/schemas/Decimal" }
        returnPercent: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        fees: { $ref: "#/components/schemas/Decimal" }
        funding: { $ref: "#/components/schemas/Decimal" }
        profitFactor: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        maxDrawdown: { $ref: "#/components/schemas/Decimal" }
        includesFunding: { type: boolean }
        curve: { type: array, items: { $ref: "#/components/schemas/CurvePoint" } }
    CurvePoint:
      type: object
      additionalProperties: false
      required: [at, profit]
      properties:
        at: { $ref: "#/components/schemas/Time" }
        profit: { $ref: "#/components/schemas/Decimal" }
    Check:
      type: object
      additionalProperties: false
      required: [executions]
      properties:
        executions: { type: array, items: { $ref: "#/components/schemas/CheckedExecution" } }
    CheckedExecution:
      type: object
      additionalProperties: false
      required: [bot, mode, instrument, reason, warnings, orders, stops, workings]
      properties:
        bot: { type: string }
        mode: { $ref: "#/components/schemas/Mode" }
        instrument: { type: string }
        reason:
          description: Why it would not trade, or not in full.
          oneOf: [{ $ref: "#/components/schemas/Reason" }, { type: "null" }]
        warnings: { type: array, items: { $ref: "#/components/schemas/Warning" } }
        orders: { type: array, items: { $ref: "#/components/schemas/CheckedOrder" } }
        stops:
          description: The stops that would rest afterwards.
          type: array
          items: { $ref: "#/components/schemas/CheckedOrder" }
        workings:
          description: The arithmetic, a sentence a step.
          type: array
          items: { type: string }
    CheckedOrder:
      type: object
      additionalProperties: false
      required: [purpose, side, type, size, sizeUnit, price, reduceOnly, coins, notional]
      properties:
        purpose: { $ref: "#/components/schemas/Purpose" }
        side: { type: string, enum: [buy, sell] }
        type: { type: string, enum: [market, limit] }
        size: { $ref: "#/components/schemas/Decimal" }
        sizeUnit: { $ref: "#/components/schemas/SizeUnit" }
        price:
          description: The limit price, or a stop's trigger price.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        reduceOnly: { type: boolean }
        coins:
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        notional:
          description: Its worth in the quote currency, at its own price or else the market's.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
    OneBot:
      type: object
      additionalProperties: false
      required: [bot]
      properties:
        bot: { type: string }
    OneOrder:
      type: object
      additionalProperties: false
      required: [clientOrderId]
      properties:
        clientOrderId: { type: string }
    OnePosition:
      type: object
      additionalProperties: false
      required: [bot, instrument]
      properties:
        bot: { type: string }
        instrument:
          description: One that the bot trades, in any spelling that its alerts take.
          type: string
    AllBots:
      type: object
      additionalProperties: false
      required: [all]
      properties:
        all: { const: true }
    Pauses:
      type: object
      additionalProperties: false
      required: [bots]
      properties:
        bots: { type: array, items: { $ref: "#/components/schemas/Pause" } }
    Pause:
      type: object
      additionalProperties: false
      required: [bot, paused, restingEntries, note, blocked]
      properties:
        bot: { type: string }
        paused: { type: boolean }
        restingEntries:
          description: A pause cancels nothing, so these can still fill.
          type: array
          items: { $ref: "#/components/schemas/RestingOrder" }
        note:
          description: After a resume, that a flatten or a close is pending and goes on.
          type: [string, "null"]
        blocked: { oneOf: [{ $ref: "#/components/schemas/Block" }, { type: "null" }] }
    Cancel:
      type: object
      additionalProperties: false
      required: [clientOrderId, done, state]
      properties:
        clientOrderId: { type: string }
        done: { type: boolean }
        state:
          description: It is filled where the fill came first.
          $ref: "#/components/schemas/OrderState"
    PotReset:
      type: object
      additionalProperties: false
      required: [bot, done, pot, potCurrency]
      properties:
        bot: { type: string }
        done: { type: boolean }
        pot:
          description: What is left for new entries.
          oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }]
        potCurrency: { type: string }
    Flattens:
      type: object
      additionalProperties: false
      required: [bots]
      properties:
        bots: { type: array, items: { $ref: "#/components/schemas/Flatten" } }
    Flatten:
      type: object
      additionalProperties: false
      required: [bot, done, results, otherPositions, id]
      properties:
        bot: { type: string }
        done:
          description: False while the bridge is still at it.
          type: boolean
        results: { type: array, items: { $ref: "#/components/schemas/FlattenResult" } }
        otherPositions: { type: array, items: { $ref: "#/components/schemas/OtherPosition" } }
        id: { type: string }
    FlattenResult:
      type: object
      additionalProperties: false
      required: [instrument, canceledOrders, closed, failure]
      properties:
        instrument: { type: string }
        canceledOrders: { type: integer, minimum: 0 }
        closed:
          oneOf:
            - $ref: "#/components/schemas/Closed"
            - $ref: "#/components/schemas/EarlierClosed"
            - type: "null"
        failure:
          description: Why something is still open.
          oneOf: [{ $ref: "#/components/schemas/Reason" }, { type: "null" }]
    Closed:
      type: object
      additionalProperties: false
      required: [side, size, coins, notional]
      properties:
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
        coins: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
        notional: { oneOf: [{ $ref: "#/components/schemas/Decimal" }, { type: "null" }] }
    EarlierClosed:
      description: As an earlier version stored it.
      type: object
      additionalProperties: false
      required: [side, size]
      properties:
        side: { $ref: "#/components/schemas/Side" }
        size: { $ref: "#/components/schemas/Decimal" }
